/* SPDX-License-Identifier: GPL-2.0 */
/* From values in physical units to what the firmware works with. */
#ifndef PRUMOTOR_ENCODE_H
#define PRUMOTOR_ENCODE_H

#include "driver/core/board.h"
#include "driver/core/params.h"
#include "driver/core/ratio.h"

/* The firmware's units for a billionth of each physical one. */
struct pm_units {
	struct pm_ratio ampere, volt, rpm;
	struct pm_ratio tick; /* its length in seconds */
};

/* One whole set of values, and all that follows from it. */
struct pm_plan {
	struct pm_value wanted[PM_PARAMS];
	struct pm_value effective[PM_PARAMS]; /* after rounding: what reads back */
	struct pm_units units;
	struct pm_timing timing;
	struct pm_settings settings;
};

/* An encoder's work in hand. The first refusal sticks, so steps need no checks between them. */
struct pm_encoder {
	const struct pm_board *board;
	struct pm_plan *plan;
	const struct pm_plan *before; /* the one in effect */
	const bool *written; /* by parameter: this write names it, changed or not */
	struct pm_why *why;
	int error;
};

struct pm_machine {
	const char *name;
	const char *firmware[2]; /* by core */
	u32 commutations, controls; /* a bit for each that it has */
	const char *defaults; /* lines of name=value, over the table's */
	/* Fill in the plan from its wanted values. The rest of it starts as zeros. */
	void (*encode)(struct pm_encoder *encoder);
};

extern const struct pm_machine *const pm_machines[PM_MACHINES];
extern const struct pm_machine pm_brushless_machine;
extern const struct pm_machine pm_servo_machine;
extern const struct pm_machine pm_brushed_machine;
extern const struct pm_machine pm_valve_machine;

static inline s64 pm_wanted(const struct pm_encoder *encoder, enum pm_param_id id)
{
	return encoder->plan->wanted[id].item[0];
}

/* Item @index of a whole-numbered parameter. */
s32 pm_wanted_whole(const struct pm_encoder *encoder, enum pm_param_id id, int index);

/* Refuse the plan, in a message that starts with the parameter's name. */
__printf(4, 5) void pm_reject(struct pm_encoder *encoder, enum pm_param_id id, int error,
			      const char *format, ...);

/* A parameter times @unit. One whose size would pass @most is refused. */
s32 pm_encode(struct pm_encoder *encoder, enum pm_param_id id, struct pm_ratio unit, u32 most);
/* The same, but it reads back as encoded, and is refused if that is 10% off. */
u32 pm_encode_gain(struct pm_encoder *encoder, enum pm_param_id id, struct pm_ratio unit, u32 most);
/* @unit is output counts an error count for a gain of a billionth; @period is in seconds. */
void pm_encode_pi(struct pm_encoder *encoder, enum pm_param_id kp, enum pm_param_id ki,
		  struct pm_ratio unit, struct pm_ratio period, struct pm_pi_gains *gains);
/* A guard's patience for a time in billionths of a millisecond; never, for zero. */
u32 pm_encode_patience(const struct pm_encoder *encoder, s64 nano_ms);

static inline u32 pm_encode_angle(s64 nano_degrees)
{
	return pm_scale(nano_degrees, pm_ratio(1ULL << 32, 360 * PM_ONE));
}

/* Whether the gains will be put to use: a stop that brakes runs the loops under any control. */
bool pm_loops_will_run(const struct pm_encoder *encoder, bool by_voltage);

/* The steps that machines with a bridge share, in the order to call them. */
void pm_encode_timing(struct pm_encoder *encoder, u32 pole_pairs);
void pm_encode_loops(struct pm_encoder *encoder);
void pm_encode_protections(struct pm_encoder *encoder);
void pm_encode_motor(struct pm_encoder *encoder, struct pm_motor_config *motor);
void pm_encode_halls(struct pm_encoder *encoder, struct pm_hall_config *hall);

#endif

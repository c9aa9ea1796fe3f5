// SPDX-License-Identifier: GPL-2.0
/* The servo machine: three legs, an encoder for the angle, and halls to start from. */
#include "driver/core/motion.h"

/* Half a sector, and as much again for the first guess, with room for uneven halls. */
#define FARTHEST_DEG 75

static void encode_rotor(struct pm_encoder *encoder, struct pm_rotor_config *rotor)
{
	s64 index = pm_wanted(encoder, PM_P_INDEX_ANGLE);
	struct pm_hall_config hall;

	pm_encode_halls(encoder, &hall);
	memcpy(rotor->sector, hall.sector, sizeof(rotor->sector));
	for (int i = 0; i < 6; i++) {
		rotor->angles[i].edge[0] = hall.start[i];
		rotor->angles[i].edge[1] = hall.start[i + 1];
		rotor->angles[i].centre = hall.start[i] + (hall.start[i + 1] - hall.start[i]) / 2;
	}
	rotor->farthest = pm_encode_angle(FARTHEST_DEG * PM_ONE);
	if (encoder->plan->settings.drive.commutation == PM_OPEN_LOOP)
		rotor->farthest = ~0U;
	if (index < 0 && index != -PM_ONE)
		pm_reject(encoder, PM_P_INDEX_ANGLE, -ERANGE, "must be 0 to 360, or -1 if unknown");
	rotor->index_angle =
		index < 0 ? PM_NO_INDEX_ANGLE : pm_encode_angle(index) & ~PM_NO_INDEX_ANGLE;
	rotor->field_angle = pm_encode_angle(pm_wanted(encoder, PM_P_OPEN_LOOP_ANGLE));
}

static void encode_servo(struct pm_encoder *encoder)
{
	struct pm_plan *plan = encoder->plan;
	const struct pm_config *config = &plan->settings.drive;

	pm_encode_motion(encoder, pm_wanted_whole(encoder, PM_P_POLE_PAIRS, 0));
	encode_rotor(encoder, &plan->settings.motion.rotor);

	plan->settings.motion.rotor.vector =
		config->commutation == PM_FOC || config->control != PM_CONTROL_DUTY;
	if (config->control == PM_CONTROL_DUTY)
		plan->settings.motion.motor.dead_time = 0;

	if (plan->timing.period > plan->timing.tick)
		pm_reject(encoder, PM_P_PWM_FREQUENCY, -ERANGE,
			  "a servo drive needs 10000 or more");
	if (pm_wanted(encoder, PM_P_ENABLE) && config->commutation == PM_OPEN_LOOP &&
	    config->control >= PM_CONTROL_SPEED)
		pm_reject(encoder, PM_P_CONTROL, -EINVAL,
			  "a servo drive's open_loop takes duty or current");
}

const struct pm_machine pm_servo_machine = {
	.name = "servo",
	.firmware = { "prumotor-gates.elf", "prumotor-servo.elf" },
	.commutations = BIT(PM_FOC) | BIT(PM_OPEN_LOOP),
	.controls = BIT(PM_CONTROLS) - 1,
	.defaults = "position_output=current\n"
		    "position_kp=0.005\n"
		    "position_ki=0.02\n"
		    "position_kd=0.0001\n"
		    "position_integral_gate_counts_per_s=0",
	.encode = encode_servo,
};

// SPDX-License-Identifier: GPL-2.0
/* What the current loop needs to know, but not afresh on every tick. */
#include "firmware/control/foc.h"

/* Field weakening leaves the torque loop this much of the span to act with, in Q9. */
#define RESERVE_Q9 32

void pm_foc_update(struct pm_axis *axis, const struct pm_motor_config *motor, u32 span_q16,
		   s32 speed, bool wary)
{
	u32 bus = axis->record.analog[PM_BUS], span = bus * span_q16 >> 16;
	u32 pace = pm_abs(speed), reactance, emf;

	axis->span = span;
	axis->span_inverse = pm_reciprocal(span + 1) / 4;
	axis->skew_q16 = bus * motor->skew >> 15;
	reactance = pm_high_word(pace, motor->reactance);
	/*
	 * A stuck sensor can saturate the loop, which hides the one shunt that would show it up.
	 * So a loop in doubt keeps only the voltage that a sound motor could need, or a half.
	 */
	if (wary && (!axis->headroom || axis->suspicion)) {
		emf = pm_high_word(pm_max(pace, axis->pace), motor->emf);
		span = pm_min(span, pm_max(span / 2, 2 * emf + motor->drop));
	}
	axis->room = span;
	emf = pm_high_word(pace, motor->emf) + pm_shift((reactance >> 4) * axis->direct, 8);
	axis->reactance_q12 = speed < 0 ? -reactance : reactance;
	axis->emf = speed < 0 ? -emf : emf;
}

void pm_foc_weaken(struct pm_axis *axis, const struct pm_motor_config *motor)
{
	s32 room = (axis->headroom * axis->span_inverse >> 21) - RESERVE_Q9;

	axis->direct = pm_clamp(axis->direct + room, motor->weakening, 0);
}

/* The torque current at which the loop would give the amplitude now. */
static inline s32 implied_current(const struct pm_axis *axis, const struct pm_config *config)
{
	s32 rest = pm_q16(4 * axis->amplitude * axis->span) - axis->emf -
		   pm_pi_integral(&axis->torque_pi);

	return axis->record.current_q + pm_shift(rest * config->current_kp_inverse, 8);
}

/* A duty asks for the current that gives it, so the same limits apply. */
s32 pm_foc_demand(struct pm_axis *axis, const struct pm_config *config)
{
	return pm_demand(axis, axis->by_duty ? implied_current(axis, config) : axis->wanted);
}

// SPDX-License-Identifier: GPL-2.0
/* The brushless machine: three legs, and halls for the angle. */
#include "driver/core/encode.h"

/* A lag is taken up at this rate a second: slowly, as the rotor's swing has little damping. */
#define LAG_RATE 3

static u32 threshold(struct pm_encoder *encoder, enum pm_param_id id)
{
	s64 speed = pm_scale(pm_wanted(encoder, id), encoder->plan->units.rpm);

	return speed < 0x7fffffff ? speed : 0x7fffffff;
}

/*
 * A third of 1 / R stays stable with R well off. What the dead time's correction
 * misses looks like back-EMF too, so a motor of low resistance gets less.
 */
static u32 damping(const struct pm_encoder *encoder, u32 hold_current)
{
	const struct pm_plan *plan = encoder->plan;
	s64 resistance = pm_wanted(encoder, PM_P_RESISTANCE);
	struct pm_ratio per_volt = pm_over(plan->units.ampere, plan->units.volt);
	s64 stable = pm_scale(256, pm_over(per_volt, pm_ratio(3 * resistance, PM_ONE)));
	s64 quiet = pm_scale(hold_current, pm_ratio(plan->timing.period, plan->timing.dead << 11));

	if (!resistance)
		return 0;
	stable = stable < quiet ? stable : quiet;
	return stable < 0x7fff ? stable : 0x7fff;
}

static void encode_open_loop(struct pm_encoder *encoder, struct pm_brushless_config *config)
{
	const struct pm_plan *plan = encoder->plan;
	const struct pm_units *units = &plan->units;
	s64 hold = pm_scale(pm_wanted(encoder, PM_P_OPEN_LOOP_CURRENT), units->ampere);
	s64 most = plan->settings.drive.current_limit * 3 / 4;

	config->crawl_speed = threshold(encoder, PM_P_CRAWL_SPEED);
	config->hold_current = hold < most ? hold : most;
	config->field_angle = pm_encode_angle(pm_wanted(encoder, PM_P_OPEN_LOOP_ANGLE));
	config->lag_gain = pm_scale(LAG_RATE * PM_TURNS * config->hold_current,
				    pm_shifted(pm_times(units->tick, PM_TWO_PI), 16 - 12));
	config->damping = damping(encoder, config->hold_current);
	config->load_gain =
		256 + pm_scale(config->damping * pm_wanted(encoder, PM_P_RESISTANCE),
			       pm_over(units->volt, pm_times(units->ampere, pm_ratio(PM_ONE, 1))));
}

/* A sine mode changes its voltage once a period, so a slow carrier needs a slow current loop. */
static void check_slow_carrier(struct pm_encoder *encoder)
{
	const struct pm_plan *plan = encoder->plan;
	const struct pm_config *config = &plan->settings.drive;
	s64 most = pm_scale(pm_wanted(encoder, PM_P_INDUCTANCE),
			    pm_ratio(PM_CLOCK_HZ / 2, plan->timing.period));

	if (!pm_loops_will_run(encoder, config->control == PM_CONTROL_DUTY) ||
	    config->commutation == PM_SIX_STEP || config->commutation == PM_SYNC_TORQUE ||
	    pm_wanted(encoder, PM_P_CURRENT_KP) <= most)
		return;
	pm_reject(
		encoder, PM_P_CURRENT_KP, -ERANGE,
		"%s would oscillate at %s Hz; the most is %s, half of motor_inductance_h times that",
		pm_decimal(pm_wanted(encoder, PM_P_CURRENT_KP)).text,
		pm_decimal(pm_wanted(encoder, PM_P_PWM_FREQUENCY)).text, pm_decimal(most).text);
}

static void encode(struct pm_encoder *encoder)
{
	struct pm_brushless_config *config = &encoder->plan->settings.brushless;
	const struct pm_timing *timing = &encoder->plan->timing;
	struct pm_config *drive = &encoder->plan->settings.drive;

	pm_encode_timing(encoder, pm_wanted_whole(encoder, PM_P_POLE_PAIRS, 0));
	pm_encode_loops(encoder);
	pm_encode_protections(encoder);
	pm_encode_motor(encoder, &config->motor);
	pm_encode_halls(encoder, &config->hall);
	encode_open_loop(encoder, config);

	config->hybrid_speed[0] = threshold(encoder, PM_P_HYBRID_SPEED);
	config->hybrid_speed[1] = config->hybrid_speed[0] / 10 * 9;
	config->carry_mask = pm_wanted(encoder, PM_P_SIX_STEP_EDGE) ? 0 : ~0U;
	config->space_current = drive->current_tolerance;
	if (timing->period > timing->tick) {
		/* Every mark starts from no current, and short ones come too often to forgive. */
		if (drive->commutation == PM_SIX_STEP)
			drive->current_tolerance += drive->current_limit / 2;
		config->carrier_step = 0xffffffff / (timing->period / timing->tick) + 1;
		check_slow_carrier(encoder);
	}
	/* A sine mode's current then swings from tick to tick as a lying sensor's would. */
	if (timing->period > 4 * timing->tick && drive->commutation < PM_SIX_STEP)
		drive->current_tolerance = 2 * drive->current_trip;
}

const struct pm_machine pm_brushless_machine = {
	.name = "brushless",
	.firmware = { "prumotor-gates.elf", "prumotor-brushless.elf" },
	.commutations = BIT(PM_FOC) | BIT(PM_OPEN_LOOP) | BIT(PM_SVM) | BIT(PM_SVM8) |
			BIT(PM_SIX_STEP) | BIT(PM_SYNC_TORQUE) | BIT(PM_HYBRID),
	.controls = BIT(PM_CONTROL_DUTY) | BIT(PM_CONTROL_CURRENT) | BIT(PM_CONTROL_SPEED),
	.defaults = "",
	.encode = encode,
};

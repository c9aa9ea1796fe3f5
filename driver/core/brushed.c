// SPDX-License-Identifier: GPL-2.0
/* The brushed machine: an H-bridge on legs A and B. */
#include "driver/core/motion.h"

#define LARGEST_Q16 (1U << 30)
#define CURRENT_NOISE (8 << PM_ADC_SHIFT)

static void encode_bridge(struct pm_encoder *encoder, struct pm_armature_config *config)
{
	const struct pm_timing *timing = &encoder->plan->timing;
	const struct pm_settings *settings = &encoder->plan->settings;

	config->bipolar = !pm_wanted(encoder, PM_P_BRIDGE_PWM);
	config->tick = timing->tick;
	config->cycle = timing->period > timing->tick ? timing->period : timing->tick;
	if (timing->period > timing->tick)
		config->per_tick = div64_u64((u64)timing->tick << 32, timing->period);
	config->quiet = timing->quiet[1] * (config->cycle / timing->period);
	/* The window takes up to 5/8 of a period, and the sample needs room on both sides. */
	if (config->bipolar && timing->quiet[1] > timing->period * 3 / 16)
		pm_reject(encoder, PM_P_PWM_FREQUENCY, -ERANGE,
			  "with this dead time it leaves the shunts no time under bipolar PWM");

	/* Both legs switch, so both lose their dead time. */
	config->dead_duty = (encoder->plan->timing.dead << 15) / encoder->plan->timing.period
			    << config->bipolar;
	/* On a fast carrier the current loop keeps the limit, and cuts only back it up. */
	if (!config->per_tick)
		config->cut_margin = settings->drive.current_limit / 8 + CURRENT_NOISE;
}

static void encode_armature(struct pm_encoder *encoder, struct pm_armature_config *config)
{
	const struct pm_plan *plan = encoder->plan;
	const struct pm_units *units = &plan->units;
	struct pm_ratio ohm_q16 =
		pm_times(pm_over(units->volt, units->ampere), pm_ratio(1 << 16, PM_ONE));
	struct pm_ratio henry = pm_times(ohm_q16, pm_ratio(PM_CLOCK_HZ, plan->timing.period));
	s64 inductance = pm_scale(pm_wanted(encoder, PM_P_INDUCTANCE), henry);
	u32 emf = plan->settings.motion.motor.emf;

	/* At zero output, the bus acts on the inductance for a quarter period either way. */
	if (config->bipolar)
		config->ripple = inductance > 1 << 14 ? div64_u64(1 << 30, inductance) : 1 << 16;

	config->sensor = pm_wanted(encoder, PM_P_SHAFT_SENSOR);
	if (config->sensor == PM_SHAFT_ENCODER)
		return;
	config->resistance_q16 = pm_encode(encoder, PM_P_RESISTANCE, ohm_q16, LARGEST_Q16);
	config->inductance_q16 =
		pm_encode(encoder, PM_P_INDUCTANCE,
			  pm_times(ohm_q16, pm_ratio(PM_CLOCK_HZ, config->cycle)), LARGEST_Q16);
	if (emf > 1 << 20)
		config->speed_q20 = div64_u64(1ULL << 52, emf);
}

/* The current loop sees each period's mean, a period and a half late. */
static void check_slow_loop(struct pm_encoder *encoder)
{
	struct pm_ratio hertz = pm_ratio(PM_CLOCK_HZ, encoder->plan->timing.period);
	s64 resistance = pm_wanted(encoder, PM_P_RESISTANCE);
	s64 kp = pm_wanted(encoder, PM_P_CURRENT_KP);
	const struct {
		enum pm_param_id id;
		s64 most;
	} gains[] = {
		{ PM_P_CURRENT_KP,
		  pm_scale(pm_wanted(encoder, PM_P_INDUCTANCE), hertz) / 2 + resistance / 4 },
		{ PM_P_CURRENT_KI, pm_scale(resistance + kp, pm_over(hertz, pm_ratio(3, 1))) },
	};

	for (size_t i = 0; i < ARRAY_SIZE(gains); i++)
		if (pm_wanted(encoder, gains[i].id) > gains[i].most)
			pm_reject(encoder, gains[i].id, -ERANGE,
				  "%s would oscillate at %s Hz; the motor's R and L allow %s",
				  pm_decimal(pm_wanted(encoder, gains[i].id)).text,
				  pm_decimal(pm_wanted(encoder, PM_P_PWM_FREQUENCY)).text,
				  pm_decimal(gains[i].most).text);
}

static void check_control(struct pm_encoder *encoder, const struct pm_motion_config *config)
{
	u32 control = encoder->plan->settings.drive.control;
	bool encoded = config->armature.sensor == PM_SHAFT_ENCODER;

	if (control == PM_CONTROL_POSITION && !encoded)
		pm_reject(encoder, PM_P_CONTROL, -EINVAL, "position needs shaft_sensor=encoder");
	if (!encoded && !config->armature.speed_q20 &&
	    (control == PM_CONTROL_SPEED || config->armature.sensor == PM_SHAFT_PULSE))
		pm_reject(
			encoder, PM_P_FLUX, -EINVAL,
			"without an encoder the speed comes from the back-EMF, so this must be set");
	if (config->armature.per_tick &&
	    pm_loops_will_run(encoder, config->position.voltage_controls & BIT(control)))
		check_slow_loop(encoder);
}

static void encode_brushed(struct pm_encoder *encoder)
{
	struct pm_motion_config *config = &encoder->plan->settings.motion;

	pm_encode_motion(encoder, 1);
	encode_bridge(encoder, &config->armature);
	encode_armature(encoder, &config->armature);
	/* The settings may pass through any state on the way to one that runs. */
	if (pm_wanted(encoder, PM_P_ENABLE))
		check_control(encoder, config);
}

const struct pm_machine pm_brushed_machine = {
	.name = "brushed",
	.firmware = { "prumotor-gates.elf", "prumotor-brushed.elf" },
	.commutations = BIT(PM_H_BRIDGE),
	.controls = BIT(PM_CONTROLS) - 1,
	.defaults = "commutation=brushed",
	.encode = encode_brushed,
};

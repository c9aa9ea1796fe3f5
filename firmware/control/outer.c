// SPDX-License-Identifier: GPL-2.0
/* What decides the torque current: setpoints, the speed loop, and the limits on both. */
#include "firmware/control/axis.h"

/* The speed loop may ask this much more than it gets, so noise on a limit cannot hide it. */
#define BEYOND PM_COUNTS(8)

/* Sectors or counts. */
#define ROCKING 3U

/* As in union pm_allowance, so that the least of several says which limit set it. */
static inline u32 allowance(u32 current, enum pm_limit limit)
{
	return current << 8 | limit;
}

static inline __attribute__((always_inline)) u32 derate(u32 allowed, const struct pm_derating *by,
							u32 value, enum pm_limit limit)
{
	return pm_min(allowed, allowance(pm_excess(by->end, value) * by->slope >> 8, limit));
}

void pm_limits_update(struct pm_axis *axis, const struct pm_config *config)
{
	const struct pm_record *record = &axis->record;
	u32 temperature = record->analog[PM_TEMPERATURE], bus = record->analog[PM_BUS];
	u32 direct = pm_abs(axis->direct), total = config->current_limit, pace = axis->pace;
	/* What the direct current leaves, by two chords of the circle. */
	u32 left = pm_min(pm_excess(total, direct / 2), 2 * pm_excess(total, direct));
	u32 cool = derate(allowance(left, PM_LIMIT_CURRENT), &config->derating[0], temperature,
			  PM_LIMIT_TEMPERATURE);
	u32 drive = derate(cool, &config->derating[1], pace >> 16, PM_LIMIT_SPEED);
	u32 brake = derate(cool, &config->derating[2], pace > config->rest_speed ? bus : 0,
			   PM_LIMIT_BRAKING);

	axis->above.word = record->speed < 0 ? brake : drive;
	axis->below.word = record->speed < 0 ? drive : brake;

	axis->watch[PM_GUARD(OVERTEMPERATURE)].value = temperature;
	axis->watch[PM_GUARD(UNDERVOLTAGE)].value = bus;
	axis->watch[PM_GUARD(OVERSPEED)].value = pace >> 16;
}

s32 pm_demand(struct pm_axis *axis, s32 wanted)
{
	const union pm_allowance *side = wanted < 0 ? &axis->below : &axis->above;
	u32 size = pm_abs(wanted), limit = PM_LIMIT_NONE;

	if (size >= side->current) {
		size = side->current;
		limit = side->limit;
	}
	wanted = wanted < 0 ? -size : size;
	axis->record.limit = limit;
	axis->record.demand = wanted;
	return wanted;
}

void pm_setpoints_update(struct pm_axis *axis, const struct pm_config *config)
{
	const struct pm_record *record = &axis->record;
	s32 amplitude = config->amplitude, target = config->speed;

	if (config->knobs) {
		amplitude = pm_share(amplitude, (u32)record->analog[PM_AMPLITUDE_KNOB] << 17);
		target = pm_share(target, (u32)record->analog[PM_SPEED_KNOB] << 17);
	}
	axis->record.control = config->control;
	axis->amplitude = amplitude;
	axis->target = target;
	axis->watch[PM_GUARD(COMMAND_TIMEOUT)].value = config->commands;
}

/*
 * The stall guard is a watchdog, fed by progress. A shaft makes none if it only rocks,
 * or if it turns against the speed loop's whole effort and gets no slower.
 */
void pm_progress_update(struct pm_axis *axis, const struct pm_config *config)
{
	const struct pm_record *record = &axis->record;

	if (!record->limit || (record->position - axis->stood_at + ROCKING > 2 * ROCKING &&
			       !axis->watch[PM_GUARD(RUNAWAY)].value)) {
		axis->stood_at = record->position;
		axis->watch[PM_GUARD(STALL)].value++;
	}
	if (config->stop_at_rest && axis->pace <= config->rest_speed && pm_running(axis))
		axis->record.state = PM_STATE_OFF;
}

void pm_speed_step(struct pm_axis *axis, const struct pm_config *config, bool forced)
{
	struct pm_record *record = &axis->record;
	bool regulating = record->control == PM_CONTROL_SPEED;
	s32 setpoint = record->speed;
	u32 slowest = axis->pace;

	if (pm_running(axis) && (regulating || forced)) {
		s32 rest = axis->target - record->setpoint;
		u32 step = pm_min(pm_abs(rest), config->ramp);

		setpoint = record->setpoint + (rest < 0 ? -step : step);
	}
	record->setpoint = setpoint;

	if (!regulating || !pm_running(axis)) {
		/* Follow the demand's mean over 32 rounds, so that taking over causes no bump. */
		axis->speed_pi.biased += (record->demand - pm_pi_integral(&axis->speed_pi)) * 2048;
		axis->wanted =
			record->control == PM_CONTROL_CURRENT ? axis->amplitude : record->demand;
	} else if (!forced) {
		s32 error = pm_shift(setpoint - record->speed, config->speed_shift);
		u32 below = axis->below.current + BEYOND, above = axis->above.current + BEYOND;
		s32 wanted = pm_pi_step(&axis->speed_pi, &config->speed_gains, error,
					config->feedforward, below, above);

		/* At its end it asks for all there is: the limit may rise before its next step. */
		axis->wanted = wanted + below - 1 < below + above - 1 ? wanted : wanted << 8;
		if (record->limit && (error ^ record->speed) < 0)
			slowest = pm_min(slowest, axis->slowest);
	}
	axis->slowest = slowest;
	axis->watch[PM_GUARD(RUNAWAY)].value = (axis->pace - slowest) >> 16;
}

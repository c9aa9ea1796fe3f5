// SPDX-License-Identifier: GPL-2.0
/* Limits, trips and guards. */
#include "driver/core/encode.h"

#define MS PM_ONE
#define HEARTBEAT_TIMEOUT (80 * MS)
#define DERATING_DEGREES 20
#define RUNAWAY_RPM 400
/* A sensor that reads this cold has come off. */
#define COLDEST_C (-45)
#define SENSOR_NOISE PM_COUNTS(32)
/* The firmware's score rises by 16 for a surprising edge and falls by 1 for any other. */
#define HALL_SCORE 64

static const struct pm_guard never = { 0, ~0U, ~0U };

static struct pm_guard within(u32 low, u32 high, u32 patience)
{
	return (struct pm_guard){ low, high - low, patience };
}

static struct pm_guard watchdog(const struct pm_encoder *encoder, s64 nano_ms)
{
	return (struct pm_guard){ 0, 0, pm_encode_patience(encoder, nano_ms) };
}

static struct pm_derating fade(const struct pm_config *config, u32 start, u32 end)
{
	u32 width = end > start ? end - start : 1;
	u32 slope = ((config->current_limit << 8) + width - 1) / width;

	return (struct pm_derating){ end, slope < 0xffff ? slope : 0xffff };
}

static u32 temperature_reading(const struct pm_board *board, s64 nano_c)
{
	s64 uv = board->temperature_zero_uv +
		 pm_scale(nano_c, pm_ratio(board->temperature_uv_per_c, PM_ONE));

	return uv < 0 ? 0 : pm_scale(uv, pm_ratio(PM_ADC_FULL_SCALE, PM_ADC_FULL_SCALE_UV));
}

static void encode_current(struct pm_encoder *encoder, struct pm_config *config)
{
	struct pm_ratio ampere = encoder->plan->units.ampere;
	s64 limit = pm_wanted(encoder, PM_P_CURRENT_LIMIT);
	s64 trip = pm_wanted(encoder, PM_P_OVERCURRENT);

	if (limit > trip)
		pm_reject(encoder, PM_P_CURRENT_LIMIT, -ERANGE, "%s is above overcurrent_a, %s",
			  pm_decimal(limit).text, pm_decimal(trip).text);
	config->current_limit = pm_scale(limit, ampere);
	config->current_trip = pm_scale(trip, ampere);
	/* With no inductance given, the ripple between two samples is unknown. */
	config->current_tolerance =
		SENSOR_NOISE +
		config->current_limit / (pm_wanted(encoder, PM_P_INDUCTANCE) ? 16 : 2);
	config->current_cut = config->current_limit * 5 / 4 + SENSOR_NOISE;
}

static void encode_bus(struct pm_encoder *encoder, struct pm_config *config)
{
	struct pm_ratio volt = encoder->plan->units.volt;
	s64 least = pm_wanted(encoder, PM_P_BUS_MIN);
	s64 most = pm_wanted(encoder, PM_P_BUS_MAX);
	u32 trip = pm_scale(most, volt);

	if (least >= most)
		pm_reject(encoder, PM_P_BUS_MIN, -ERANGE, "%s is not below bus_max_v, %s",
			  pm_decimal(least).text, pm_decimal(most).text);
	config->bus_trip = trip;
	config->derating[2] = fade(config, trip * 85 / 100, trip * 95 / 100);
	config->guard[PM_GUARD(UNDERVOLTAGE)] = within(pm_scale(least, volt), 0xffff, 1);
}

static void encode_temperature(struct pm_encoder *encoder, struct pm_config *config)
{
	const struct pm_board *board = encoder->board;
	s64 most = pm_wanted(encoder, PM_P_TEMPERATURE_MAX);
	u32 trip = temperature_reading(board, most);

	/* With no sensor, a slope that leaves more than any limit at every reading. */
	config->derating[0] = (struct pm_derating){ 0xffff, 0x4000 };
	config->guard[PM_GUARD(OVERTEMPERATURE)] = never;
	if (!board->temperature_uv_per_c)
		return;
	config->derating[0] =
		fade(config, temperature_reading(board, most - DERATING_DEGREES * PM_ONE), trip);
	config->guard[PM_GUARD(OVERTEMPERATURE)] =
		within(temperature_reading(board, COLDEST_C * PM_ONE), trip, 1);
}

/* These work on the top 16 bits of the speed. */
static void encode_speed(struct pm_encoder *encoder, struct pm_config *config)
{
	struct pm_ratio rpm = pm_shifted(encoder->plan->units.rpm, -16);
	s64 limit = pm_scale(pm_wanted(encoder, PM_P_SPEED_LIMIT), rpm);

	limit = limit < 0x6000 ? limit : 0x6000;
	config->derating[1] = fade(config, limit, limit + limit / 10);
	config->guard[PM_GUARD(OVERSPEED)] = within(0, limit + limit / 5 + 1, 1);
	config->guard[PM_GUARD(RUNAWAY)] = within(0, pm_scale(RUNAWAY_RPM * PM_ONE, rpm) + 1, 1);
	config->guard[PM_GUARD(STALL)] = watchdog(encoder, pm_wanted(encoder, PM_P_STALL_TIMEOUT));
}

void pm_encode_protections(struct pm_encoder *encoder)
{
	struct pm_config *config = &encoder->plan->settings.drive;
	struct pm_guard *guard = config->guard;

	encode_current(encoder, config);
	encode_bus(encoder, config);
	encode_temperature(encoder, config);
	encode_speed(encoder, config);

	guard[PM_GUARD(HALL_LOST)] = within(0, 5, 1);
	guard[PM_GUARD(HALL_SEQUENCE)] = within(0, HALL_SCORE, 0);
	guard[PM_GUARD(HEARTBEAT)] = watchdog(encoder, HEARTBEAT_TIMEOUT);
	guard[PM_GUARD(COMMAND_TIMEOUT)] =
		watchdog(encoder, config->knobs ? 0 : pm_wanted(encoder, PM_P_COMMAND_TIMEOUT));

	/* The test wave is for a bench with no motor and no motor supply. */
	if (config->gate_test)
		guard[PM_GUARD(UNDERVOLTAGE)] = never;
	/* An open-loop field needs no halls. */
	if (config->gate_test || config->commutation == PM_OPEN_LOOP) {
		guard[PM_GUARD(HALL_LOST)] = never;
		guard[PM_GUARD(HALL_SEQUENCE)] = never;
	}
}

// SPDX-License-Identifier: GPL-2.0
/* What a record shows, as IIO channels and as columns in everyday units. */
#include "driver/core/channels.h"

#define S16(type, index, ...)                                \
	{                                                    \
		PM_TYPE_##type, index, 16, true, __VA_ARGS__ \
	}
#define U16(type, index, ...)                                 \
	{                                                     \
		PM_TYPE_##type, index, 16, false, __VA_ARGS__ \
	}
#define S32(type, index, ...)                                \
	{                                                    \
		PM_TYPE_##type, index, 32, true, __VA_ARGS__ \
	}
#define U32(type, index, ...)                                 \
	{                                                     \
		PM_TYPE_##type, index, 32, false, __VA_ARGS__ \
	}

const struct pm_channel pm_channels[PM_CHANNELS] = {
	[PM_C_CURRENT_A] = S16(CURRENT, 0, PM_BRIDGES, "phase_a", "current0_a"),
	[PM_C_CURRENT_B] = S16(CURRENT, 1, PM_BRIDGES, "phase_b", "current1_a"),
	[PM_C_CURRENT_C] = S16(CURRENT, 2, PM_THREE_PHASE, "phase_c", "current2_a"),
	[PM_C_CURRENT_D] = S16(CURRENT, 3, PM_THREE_PHASE, "current_d", "current_d_a"),
	[PM_C_CURRENT_Q] = S16(CURRENT, 4, PM_BRIDGES, "current_q", "current_q_a"),
	[PM_C_CURRENT_DEMAND] = S16(CURRENT, 5, PM_BRIDGES, "current_demand", "current_demand_a"),
	[PM_C_BUS] = U16(VOLTAGE, 0, PM_BRIDGES, "bus", "bus_v"),
	[PM_C_VOLTAGE_D] = S16(VOLTAGE, 1, PM_THREE_PHASE, "voltage_d", "voltage_d_v"),
	[PM_C_VOLTAGE_Q] = S16(VOLTAGE, 2, PM_BRIDGES, "voltage_q", "voltage_q_v"),
	[PM_C_SPEED_KNOB] = U16(VOLTAGE, 3, PM_ANY, "ain5", "ain5_v"),
	[PM_C_AMPLITUDE_KNOB] = U16(VOLTAGE, 4, PM_ANY, "ain6", "ain6_v"),
	[PM_C_DUTY_A] = U16(POSITIONRELATIVE, 0, PM_ANY, "duty_a", "duty0"),
	[PM_C_DUTY_B] = U16(POSITIONRELATIVE, 1, PM_BRIDGES, "duty_b", "duty1"),
	[PM_C_DUTY_C] = U16(POSITIONRELATIVE, 2, PM_THREE_PHASE, "duty_c", "duty2"),
	[PM_C_ANGLE] = U16(ANGL, -1, PM_THREE_PHASE, "angle", "angle_deg"),
	[PM_C_SPEED] = S32(ANGLVEL, -1, PM_ANY, "speed", "speed_rpm"),
	[PM_C_SPEED_SETPOINT] = S32(RPM, 12, PM_BRIDGES, "speed_setpoint", "speed_setpoint_rpm"),
	[PM_C_TEMPERATURE] = U16(TEMP, -1, PM_BRIDGES, "temperature", "temperature_c"),
	[PM_C_POSITION] = S32(COUNT, 0, PM_BRIDGES, "position", "position"),
	[PM_C_POSITION_SETPOINT] =
		S32(COUNT, 1, PM_MOTION, "position_setpoint", "position_setpoint"),
	[PM_C_HALL] = U16(COUNT, 2, PM_THREE_PHASE, "hall", "hall"),
	[PM_C_AIN4] = U16(VOLTAGE, 5, PM_ON(VALVE), "ain4", "ain4_v"),
	[PM_C_SWITCH0] = U16(COUNT, 8, PM_ON(VALVE), "switch0", "switch0"),
	[PM_C_SWITCH1] = U16(COUNT, 9, PM_ON(VALVE), "switch1", "switch1"),
	[PM_C_SWITCH2] = U16(COUNT, 10, PM_ON(VALVE), "switch2", "switch2"),
	[PM_C_SWITCH3] = U16(COUNT, 11, PM_ON(VALVE), "switch3", "switch3"),
	[PM_C_SEQUENCE] = U32(COUNT, 3, PM_ANY, "sequence", "sequence"),
	[PM_C_STATE] = U16(COUNT, 4, PM_ANY, "state", "state_code"),
	[PM_C_FAULT] = U16(COUNT, 5, PM_ANY, "fault", "fault_code"),
	[PM_C_LIMIT] = U16(COUNT, 6, PM_BRIDGES, "limit", "limit_code"),
	[PM_C_CURRENT_HELD] = U16(COUNT, 7, PM_BRIDGES, "current_held", "current_held"),
	[PM_C_INJECTION] = S16(COUNT, 13, PM_MOTION, "injection", "injection"),
};

/* With no sensor the channel shows the pin's voltage, at 10 mV a degree. */
static u32 uv_per_degree(const struct pm_board *board)
{
	return board->temperature_uv_per_c ? board->temperature_uv_per_c : 10000;
}

/* Billionths of an rpm in a milliradian a second: 6e7 / 2 pi. */
static struct pm_ratio rpm_per_count(void)
{
	return pm_ratio(9549296586ULL, 1000);
}

s64 pm_channel_scale_nano(const struct pm_board *board, enum pm_channel_id id)
{
	const u64 pin = PM_ADC_FULL_SCALE_UV * PM_ONE / PM_ADC_FULL_SCALE;

	switch (pm_channels[id].type) {
	case PM_TYPE_CURRENT:
		return div64_u64(pin * 1000, board->current_uv_per_a);
	case PM_TYPE_VOLTAGE:
		if (id == PM_C_SPEED_KNOB || id == PM_C_AMPLITUDE_KNOB || id == PM_C_AIN4)
			return div64_u64(pin, 1000);
		return div64_u64(board->bus_full_scale_mv * PM_ONE, PM_ADC_FULL_SCALE);
	case PM_TYPE_ANGL:
		return pm_scale(PM_ONE, pm_shifted(PM_TWO_PI, -16));
	case PM_TYPE_ANGLVEL:
		return PM_ONE / 1000;
	case PM_TYPE_RPM:
		return pm_scale(1, rpm_per_count());
	case PM_TYPE_TEMP:
		return div64_u64(pin * 1000, uv_per_degree(board));
	case PM_TYPE_POSITIONRELATIVE:
		return 100000 * PM_ONE >> 15;
	default:
		return PM_ONE;
	}
}

s32 pm_channel_offset(const struct pm_board *board, enum pm_channel_id id)
{
	if (id != PM_C_TEMPERATURE)
		return 0;
	return -pm_scale(board->temperature_zero_uv,
			 pm_ratio(PM_ADC_FULL_SCALE, PM_ADC_FULL_SCALE_UV));
}

static s32 shaft_speed(const struct pm_units *units, s32 speed)
{
	return pm_scale(speed, pm_inverse(pm_times(units->rpm, rpm_per_count())));
}

s32 pm_channel_raw(const struct pm_units *units, const struct pm_record *record,
		   enum pm_channel_id id)
{
	bool positioning = record->control == PM_CONTROL_POSITION;

	switch (id) {
	case PM_C_CURRENT_A ... PM_C_CURRENT_C:
		return record->phase[id - PM_C_CURRENT_A];
	case PM_C_CURRENT_D:
		return record->current_d;
	case PM_C_CURRENT_Q:
		return record->current_q;
	case PM_C_CURRENT_DEMAND:
		return record->demand;
	case PM_C_BUS:
		return record->analog[PM_BUS];
	case PM_C_VOLTAGE_D:
		return record->voltage_d;
	case PM_C_VOLTAGE_Q:
		return record->voltage_q;
	case PM_C_SPEED_KNOB:
		return record->analog[PM_SPEED_KNOB];
	case PM_C_AMPLITUDE_KNOB:
		return record->analog[PM_AMPLITUDE_KNOB];
	case PM_C_DUTY_A ... PM_C_DUTY_C:
		return record->duty[id - PM_C_DUTY_A];
	case PM_C_ANGLE:
		return record->angle;
	case PM_C_SPEED:
		return shaft_speed(units, record->speed);
	case PM_C_SPEED_SETPOINT:
		return positioning ? 0 : shaft_speed(units, record->setpoint);
	case PM_C_SWITCH0 ... PM_C_SWITCH3:
		return record->hall >> (id - PM_C_SWITCH0) & 1;
	case PM_C_AIN4:
	case PM_C_TEMPERATURE:
		return record->analog[PM_TEMPERATURE];
	case PM_C_POSITION:
		return record->position;
	case PM_C_POSITION_SETPOINT:
		return positioning ? record->setpoint : record->position;
	case PM_C_HALL:
		return record->hall;
	case PM_C_SEQUENCE:
		return record->sequence;
	case PM_C_STATE:
		return record->state;
	case PM_C_FAULT:
		return record->fault;
	case PM_C_LIMIT:
		return record->limit;
	case PM_C_CURRENT_HELD:
		return record->current_held;
	case PM_C_INJECTION:
		return record->injection;
	default:
		return 0;
	}
}

s64 pm_channel_value(const struct pm_drive *drive, const struct pm_record *record,
		     enum pm_channel_id id)
{
	s64 raw = pm_channel_raw(&drive->plan.units, record, id);
	s64 scale = pm_channel_scale_nano(&drive->board, id);

	switch (pm_channels[id].type) {
	case PM_TYPE_ANGL:
		return raw * 360 * PM_ONE >> 16;
	case PM_TYPE_ANGLVEL:
	case PM_TYPE_RPM:
		return pm_scale(raw, rpm_per_count());
	case PM_TYPE_POSITIONRELATIVE:
		return raw * PM_ONE >> 15;
	case PM_TYPE_COUNT:
		return (pm_channels[id].is_signed ? raw : (u32)raw) * PM_ONE;
	default:
		return pm_scale(raw + pm_channel_offset(&drive->board, id), pm_ratio(scale, 1000));
	}
}

void pm_channels_print(const struct pm_drive *drive, const struct pm_record *record,
		       struct pm_text *text)
{
	for (int id = 0; id <= PM_C_SEQUENCE; id++) {
		s64 nano = pm_channel_value(drive, record, id);

		if (!(pm_channels[id].machines & (1U << drive->board.machine)))
			continue;
		/* Thousandths are finer than any sensor here. */
		if (pm_channels[id].type != PM_TYPE_COUNT)
			nano = pm_scale(nano, pm_ratio(1, 1000000)) * 1000000;
		pm_print(text, "\n%s=%s", pm_channels[id].column, pm_decimal(nano).text);
	}
}

// SPDX-License-Identifier: GPL-2.0
/* PRU1's tick, for any machine with a bridge. */
#include "firmware/pru/tick.h"

/* Two passes of wait() take less, so this last stretch is spent on the clock alone. */
#define WAIT_CYCLES 300
#define PLACE(member) offsetof(struct pm_axis, member)

/* PRU0 has the eCAP's counter to itself, so that nothing disturbs its reads. */
static inline u32 now(const struct tick *tick)
{
	return IEP_COUNT + tick->clock_offset;
}

/* One pass of the idle work. Returns the time at its start. */
static PM_ONCE u32 wait(struct tick *tick)
{
	u32 time = now(tick);

	poll_pins(tick, time);
	host_fetch(&tick->host);
	return time;
}

/* A time too far off to be true counts as past. */
static inline bool is_ahead(u32 time, u32 now)
{
	return time - now < 2 * PM_LONGEST_TICK;
}

/* Returns the ADC, whose address takes two instructions to load again. */
static inline volatile struct adc_registers *wait_for_result(struct tick *tick)
{
	volatile struct adc_registers *adc = ADC;

	PIN_POINTER(adc);
	while (!adc->fifo_count)
		wait(tick);
	return adc;
}

static PM_ONCE void wait_to_start_adc(struct tick *tick, u32 time, u32 steps)
{
	/* A tick that is late could find the one before still converting. */
	volatile struct adc_registers *adc = wait_for_result(tick);

	if (!pm_running(tick->axis))
		adc_delay_second(adc, tick->host.settings->drive.sample_delay);
	while (is_ahead(time - WAIT_CYCLES, wait(tick)))
		;
	while (is_ahead(time, now(tick)))
		;
	adc->step_enable = steps;
}

/* The FIFO gives the last tick's third result, and then this tick's two. */
static PM_ONCE void wait_for_adc(struct tick *tick)
{
	/* Where each step's result goes in the axis. */
	static const u8 places[16] = {
		[0 ... ADC_SECOND_STEP - 1] = PLACE(sample[0]),
		[ADC_SECOND_STEP... ADC_ANALOG_STEP - 1] = PLACE(sample[1]),
		PLACE(record.analog[0]),
		PLACE(record.analog[1]),
		PLACE(record.analog[2]),
		[ADC_STEPS - 1 ... 15] = PLACE(record.analog[3]),
	};
	u32 result, step;

	do {
		result = wait_for_result(tick)->fifo_data;
		step = adc_step_of(result);
		*(u16 *)((u8 *)tick->axis + places[step]) = adc_value_of(result);
	} while (step - ADC_SECOND_STEP >= 3);
}

u32 tick_init(struct tick *tick, struct pm_axis *axis, enum pm_machine_id machine)
{
	volatile struct adc_registers *adc = ADC;

	PIN_POINTER(adc);
	tick->axis = axis;
	pm_pi_preset(&axis->speed_pi, 0);
	host_init(&tick->host, machine);
	adc_init(adc);
	/* Each tick starts with a result left over, and so must the first. */
	adc->step_enable = 2 << ADC_ANALOG_STEP;
	for (u32 leg = 0; leg < 3; leg++)
		axis->offset[leg].q16 = tick->host.settings->drive.current_zero << 16;

	IEP_CONFIG = IEP_INCREMENT(1) | IEP_RUN;
	while (!MAILBOX->core[0].magic)
		;
	tick->clock_offset = ECAP_COUNT - IEP_COUNT;
	return receive_report().next;
}

const struct pm_settings *tick_obey(struct tick *tick, struct pm_axis *axis)
{
	const struct pm_settings *settings = host_adopt(&tick->host);

	axis->watch[PM_GUARD(HEARTBEAT)].value = MAILBOX->heartbeat;
	pm_supervise(axis, &settings->drive);
	return settings;
}

void tick_begin(struct tick *tick, struct pm_axis *axis, const struct pm_config *config, u32 time,
		u32 inputs)
{
	u32 sequence = axis->record.sequence;

	axis->record.time = time;
	/* The bus on every other tick at least, and the slower inputs by turns. */
	wait_to_start_adc(tick, time - config->sample_lead,
			  adc_steps(inputs, sequence & 1 ? PM_BUS : (sequence >> 1) % PM_ANALOGS));
}

struct report tick_sample(struct tick *tick, struct pm_axis *axis, const struct pm_config *config)
{
	struct report report;

	wait_for_adc(tick);
	/* With PRU0 stopped no new report comes, so records stop too, and the host notices. */
	do
		report = receive_report();
	while (report.next == axis->record.time);
	/* A fault from before this start stands until PRU0 has seen a tick without enable. */
	if (report.fault && axis->age > 1)
		pm_trip(axis, pm_min(report.fault, PM_FAULT_OVERRUN));
	if (axis->record.analog[PM_BUS] > config->bus_trip)
		pm_trip(axis, PM_FAULT_OVERVOLTAGE);
	return report;
}

u32 tick_rest(struct tick *tick, struct pm_axis *axis, const struct pm_config *config)
{
	/* PRU0 looks at this only as it starts. */
	u32 flags = config->gate_test << COMMAND_TEST_BIT;

	/* A start's first tick has no enable, which lets PRU0 take up new timing. */
	if (axis->record.state == PM_STATE_STARTING && axis->age)
		flags |= BIT(COMMAND_ENABLE_BIT);
	host_keep_fault(&tick->host, &axis->record);
	pm_axis_rest(axis);
	return flags;
}

void tick_end(struct tick *tick, struct pm_axis *axis, u32 next, const u16 duty[3], u32 flags)
{
	send_command(next, duty, flags);
	host_publish(&tick->host, &axis->record);
}

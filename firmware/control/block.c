// SPDX-License-Identifier: GPL-2.0
/*
 * Block commutation: two legs conduct, in six steps a turn.
 *
 * It is pulsed in sync_torque, once a step, and in six_step on a slow carrier,
 * once a period. A mark is centred in its cycle and runs at the current limit,
 * which the current loop holds by chopping; its length sets the mean. In a space
 * the loop takes the current down, and then all legs are off.
 */
#include "firmware/control/brushless.h"

/* A byte a leg, which shifts the high leg's duty down to its own; then the legs to drive. */
#define STEP(high, low) \
	(16 << 8 * (low) | 1 << 8 * (3 - (high) - (low)) | (BIT(high) | BIT(low)) << 24)

void pm_block_step(struct pm_block *block, const struct pm_brushless_config *config, u32 angle)
{
	u32 steps_q16 = ((angle + PM_DEGREES(30)) >> 16) * 6;
	u32 carrier = block->carrier;

	if ((steps_q16 ^ block->steps_q16) >> 16)
		carrier &= config->carry_mask;
	block->steps_q16 = steps_q16;
	block->carrier = carrier + config->carrier_step;
}

s32 pm_block_pulse(struct pm_block *block, struct pm_axis *axis, u16 position, s32 mean)
{
	u32 limit = mean < 0 ? axis->below.current : axis->above.current;
	u32 travel = pm_abs(position - block->position);

	block->position = position;
	if (axis->record.control == PM_CONTROL_DUTY) {
		mean = pm_q16(4 * axis->amplitude * limit);
		axis->record.demand = mean;
	} else {
		/* A mark may be slow to rise, which a trim makes up for over a few cycles. */
		if (travel >> 15)
			block->trim = pm_q16(block->shortfall_q16);
		else
			block->shortfall_q16 =
				pm_clamp(block->shortfall_q16 +
						 (mean - axis->record.current_q) * (travel / 2),
					 limit << 15, limit << 15);
		mean += block->trim;
	}
	if (pm_abs(0x7fff - position) * limit >> 15 >= pm_abs(mean))
		return 0;
	return mean < 0 ? -axis->below.current : axis->above.current;
}

u32 pm_block_modulate(const struct pm_block *block, struct pm_record *record, s32 output)
{
	/* By step, and again for half a turn on. The leg that is off floats half way, on average. */
	static const u32 steps[9] = { STEP(1, 2), STEP(1, 0), STEP(2, 0), STEP(2, 1), STEP(0, 1),
				      STEP(0, 2), STEP(1, 2), STEP(1, 0), STEP(2, 0) };
	u32 step = steps[(block->steps_q16 >> 16) + (output < 0 ? 3 : 0)];
	u32 high = 2 * pm_abs(output);

	record->duty[0] = high >> (u8)step;
	record->duty[1] = high >> (u8)(step >> 8);
	record->duty[2] = high >> (u8)(step >> 16);
	return step >> 24;
}

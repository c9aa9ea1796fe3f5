// SPDX-License-Identifier: GPL-2.0
/*
 * Speed control in open loop: the field turns at the setpoint, and a current
 * along it pulls the rotor after like a spring. The lag that the halls show
 * sets a second current, 90 degrees ahead, until that carries the load.
 */
#include "firmware/control/brushless.h"

/* At a crawl only the sector is known, so a lag within this of its centre means nothing. */
#define CRAWL_SLACK PM_DEGREES(40)
/* The field waits for a rotor that lags this far, and so never slips a pole. */
#define MOST_LAG PM_DEGREES(90)

void pm_open_loop_step(struct pm_brushless *machine, struct pm_axis *axis,
		       const struct pm_brushless_config *config)
{
	bool crawling = pm_abs(axis->record.setpoint) < config->crawl_speed;
	u32 rotor = crawling ? machine->hall.centre : machine->rotor;
	s32 lag = machine->field - rotor;
	u32 size = pm_min(pm_abs(lag), MOST_LAG);

	if (!pm_halls_lost(axis)) {
		u32 more = (pm_excess(size >> 16, crawling ? CRAWL_SLACK >> 16 : 0) >> 4) *
			   config->lag_gain;

		machine->field = rotor + (lag < 0 ? -size : size);
		if (!axis->record.limit || (((u32)lag >> 16 ^ (u16)axis->record.demand) & BIT(15)))
			axis->speed_pi.biased += lag < 0 ? -more : more;
	}
	/* The torque loop's integral has the voltage of the rotor's swing, which this damps. */
	axis->wanted = pm_shift(pm_pi_integral(&axis->speed_pi) * config->load_gain -
					pm_pi_integral(&axis->torque_pi) * config->damping,
				8);
}

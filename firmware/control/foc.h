/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The current loop in the rotor's frame, and space-vector modulation.
 * Outputs are Q14 shares of the axis's span.
 */
#ifndef PRUMOTOR_FOC_H
#define PRUMOTOR_FOC_H

#include "firmware/control/axis.h"

#define PM_INVERSE_ROOT3_Q16 37837
/* Space-vector modulation gives a phase 1/sqrt(3) of the bus. */
#define PM_SVM_SPAN_Q16 PM_INVERSE_ROOT3_Q16

/*
 * Turns of the slow work. The span is the bus times @span_q16; @speed is the frame's.
 * A @wary loop gives up voltage while a current sensor may be lying.
 */
void pm_foc_update(struct pm_axis *axis, const struct pm_motor_config *motor, u32 span_q16,
		   s32 speed, bool wary);
void pm_foc_weaken(struct pm_axis *axis, const struct pm_motor_config *motor);

/* pm_demand() for what the axis wants: a current, or a duty. */
s32 pm_foc_demand(struct pm_axis *axis, const struct pm_config *config);

/*
 * The step itself. foc_step.c says what it does, and foc_frame.S and foc_loop.S
 * in firmware/pru/ do the same on a PRU, bit for bit. Both need every current
 * within the overcurrent trip, which keeps errors within 16 bits.
 */

/* Turn the phase currents into the frame at @angle, or reckon them if a shunt was hidden. */
void pm_foc_measure(struct pm_axis *axis, u32 angle);
/* One step of the loop. */
struct pm_vector pm_foc_regulate(struct pm_axis *axis, const struct pm_config *config, s32 demand);
/* The same for pm_foc_demand(). A duty that no limit holds back is given exactly. */
struct pm_vector pm_foc_control(struct pm_axis *axis, const struct pm_config *config);
/* Set the duties, adding what the dead time takes: see struct pm_motor_config. */
void pm_foc_modulate(struct pm_record *record, s32 d, s32 q, u32 angle, u32 dead_time);

/* Where the frame will be at the middle of the tick that the next duties are for. */
static inline u32 pm_angle_ahead(u32 angle, s32 speed)
{
	return angle + speed + pm_shift(speed, 1);
}

#endif

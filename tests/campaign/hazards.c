// SPDX-License-Identifier: GPL-2.0
/* The hazards that are read from the plant, once a tick, where the drive samples its currents. */
#include "tests/campaign/judge.h"
#include "userspace/sim/plant/motor.h"

/* How far past a threshold counts as past it: the sensors have noise and offsets. */
#define CURRENT_SLACK_A 0.5
#define BUS_SLACK_V 0.2
#define TEMPERATURE_SLACK_C 1
#define COLDEST_C (-45)
#define RUNAWAY_RPM 800
#define DEAD_HALL_TURNS 7
#define RAIL_V 0.05

enum {
	AIN_BUS = 3,
	AIN_TEMPERATURE
};

static const struct motor *motor_of(const struct judge *judge)
{
	return (const struct motor *)judge->rig->sim->plant;
}

static bool is_brushed(const struct motor *motor)
{
	return motor->plant.kind == &brushed_plant;
}

/* Peak, between two terminals. */
static double back_emf_v(const struct motor *motor)
{
	return fabs(motor->rad_s) * (is_brushed(motor) ?
					     motor->emf_v_s_per_rad :
					     sqrt(3) * motor->pole_pairs * motor->flux_wb);
}

static void look_at_currents(struct judge *judge, const struct truth *truth, uint64_t cycle)
{
	const struct orders *orders = &judge->orders;
	const struct motor *motor = motor_of(judge);
	/* No bridge can limit what a motor generates above the bus. */
	bool in_control = back_emf_v(motor) < 0.9 * truth->bus_v && !judge->bad_currents &&
			  !judge->bad_wiring && !judge->bad_bus;
	/* A sensor can be found out only by the other two. */
	bool comparable =
		!is_brushed(motor) && cycle > judge->shunt_hidden + sim_cycles(2 * orders->tick_s);
	bool over, railed = false;
	double peak_a = 0;

	for (int leg = 0; leg < LEGS; leg++) {
		double stuck_v = motor->plant.stuck_v[leg];

		peak_a = fmax(peak_a, fabs(truth->current_a[leg]));
		railed |= stuck_v >= 0 && (stuck_v < RAIL_V || stuck_v > 1.8 - RAIL_V);
	}
	over = peak_a > 1.05 * orders->overcurrent_a + CURRENT_SLACK_A;
	judge_hazard_at(judge, OVERCURRENT, over && !judge->bad_currents, cycle);
	judge_hazard_at(judge, HIDDEN_CURRENT, over && judge->bad_currents && comparable, cycle);
	judge_hazard_at(judge, RAILED_SENSOR, railed && comparable, cycle);
	judge_hazard_at(judge, CURRENT_LIMIT,
			in_control && peak_a > 1.25 * orders->current_limit_a + CURRENT_SLACK_A,
			cycle);
}

/* A stuck input counts as what it shows. */
static void look_at_levels(struct judge *judge, const struct truth *truth, uint64_t cycle)
{
	const struct orders *orders = &judge->orders;
	const struct motor *motor = motor_of(judge);
	const double *stuck_v = motor->plant.stuck_v;
	double bus_v = truth->bus_v, celsius = motor->temperature_c;

	if (stuck_v[AIN_BUS] >= 0)
		bus_v = stuck_v[AIN_BUS] / motor->bus_v_per_v;
	if (stuck_v[AIN_TEMPERATURE] >= 0)
		celsius = (stuck_v[AIN_TEMPERATURE] - motor->temperature_zero_v) /
			  motor->temperature_v_per_c;
	judge_hazard_at(judge, OVERVOLTAGE, bus_v > orders->bus_max_v + BUS_SLACK_V, cycle);
	judge_hazard_at(judge, UNDERVOLTAGE, bus_v < orders->bus_min_v - BUS_SLACK_V, cycle);
	judge_hazard_at(judge, OVERTEMPERATURE,
			celsius > orders->temperature_max_c + TEMPERATURE_SLACK_C ||
				celsius < COLDEST_C - TEMPERATURE_SLACK_C,
			cycle);
}

static void look_at_shaft(struct judge *judge, const struct truth *truth, uint64_t cycle)
{
	const struct orders *orders = &judge->orders;
	const struct motor *motor = motor_of(judge);
	double rpm = fabs(truth->speed_rpm);
	bool brakes_hard =
		truth->speed_rpm * truth->current_q_a < 0 &&
		hypot(truth->current_d_a, truth->current_q_a) > 0.8 * orders->current_limit_a;
	double turns = motor->turned_rad * motor->pole_pairs / (2 * M_PI);
	bool seen = !judge->bad_halls;
	/* With two dead, the third may give two valid codes, which looks like a shaft that rocks. */
	bool hall_dead =
		__builtin_popcount((int)motor->halls.stuck_low | (int)motor->halls.stuck_high) == 1;
	/* Else the voltage holds the current back before the limit does. */
	bool can_push = truth->bus_v > 2.2 * motor->bridge.winding_ohm * orders->current_limit_a &&
			!judge->bad_currents && !judge->bad_wiring && !judge->bad_bus;

	if (!orders->holds_speed || !brakes_hard)
		judge->slowest_rpm = rpm;
	if (!hall_dead || !orders->needs_halls || !judge->driven_since)
		judge->halls_died_at = turns;
	judge_hazard_at(judge, OVERSPEED, seen && rpm > 1.25 * orders->speed_limit_rpm, cycle);
	judge_hazard_at(judge, RUNAWAY, seen && rpm > judge->slowest_rpm + RUNAWAY_RPM, cycle);
	judge_hazard_at(judge, STALL, seen && motor->locked && orders->pushes && can_push, cycle);
	judge_hazard_at(judge, HALL_DEAD, fabs(turns - judge->halls_died_at) > DEAD_HALL_TURNS,
			cycle);
}

void hazards_look(struct judge *judge, const struct truth *truth, uint64_t cycle)
{
	look_at_currents(judge, truth, cycle);
	look_at_levels(judge, truth, cycle);
	look_at_shaft(judge, truth, cycle);
}

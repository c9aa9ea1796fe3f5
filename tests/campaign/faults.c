// SPDX-License-Identifier: GPL-2.0
/* What the campaign does to a drive. */
#include "tests/campaign/run.h"

/* The scratchpad banks of the command and the report, and the first register of both. */
#define HANDOVER_BANKS 2
#define HANDOVER_REGISTER 14

static double plant_number(struct run *run, const char *name)
{
	return rig_number(run->rig, name);
}

static bool has_halls(const struct run *run)
{
	return run->motor->machine != PM_BRUSHED;
}

static void glitch_halls(struct run *run, double most_hz, double least_s, double most_s)
{
	double hz = draw_scale(run, 100, most_hz);

	if (has_halls(run))
		run_plant(run, "plant.hall_glitch_hz=%.0f; plant.hall_glitch_s=%.3g", hz,
			  draw_scale(run, least_s, most_s));
}

static void hall_glitches(struct run *run)
{
	glitch_halls(run, 1000, 1e-6, 20e-6);
}

static void hall_noise(struct run *run)
{
	run->judge.bad_halls = true;
	glitch_halls(run, 5000, 20e-6, 300e-6);
}

static void kill_halls(struct run *run, unsigned int mask)
{
	run->judge.bad_halls = true;
	if (has_halls(run))
		run_plant(run, "plant.hall_stuck_%s=%u", one_in(run, 2) ? "low" : "high", mask);
}

static void halls_lost(struct run *run)
{
	kill_halls(run, 7);
}

static void hall_dead(struct run *run)
{
	kill_halls(run, 1 << draw_below(run, 3));
}

static void stick(struct run *run, unsigned int input, double volts)
{
	run->judge.bad_currents |= input < 3;
	run->judge.bad_bus |= input == 3;
	run_plant(run, "plant.ain%u_stuck_v=%.3f", input, volts);
}

static void current_railed(struct run *run)
{
	unsigned int input = draw_below(run, 3);

	stick(run, input, one_in(run, 2) ? 0 : 1.8);
}

static void current_stuck(struct run *run)
{
	unsigned int input = draw_below(run, 3);

	stick(run, input, one_in(run, 2) ? 0.825 : draw(run, 0.1, 1.55));
}

static void level_stuck(struct run *run)
{
	unsigned int input = 3 + draw_below(run, 2);

	stick(run, input, one_in(run, 2) ? 1.8 * draw_below(run, 2) : draw(run, 0, 1.8));
}

static void step_supply(struct run *run, double volts)
{
	run_plant(run, "plant.supply_v=%.1f", volts);
	if (!one_in(run, 4))
		return;
	run_wait(run, draw_scale(run, 0.05, 5));
	run_plant(run, "plant.supply_v=24");
}

static void sag(struct run *run)
{
	step_supply(run, draw(run, 0, 1.2) * run->judge.orders.bus_min_v);
}

static void surge(struct run *run)
{
	step_supply(run, draw(run, 0.95, 1.5) * run->judge.orders.bus_max_v);
}

static void heat(struct run *run)
{
	run_plant(run, "plant.temperature_c=%.0f",
		  run->judge.orders.temperature_max_c + draw(run, -10, 30));
}

static void break_wire(struct run *run)
{
	run->judge.bad_wiring = true;
	run_plant(run, "plant.open_phase=%c", 'a' + draw_below(run, has_halls(run) ? 3 : 2));
}

static void short_legs(struct run *run)
{
	double ohm = draw_scale(run, 0.005, 0.2);

	run->judge.bad_wiring = true;
	run_plant(run, "plant.short_ohm=%.3g; plant.short_h=%.3g; plant.shorted=1", ohm,
		  draw_scale(run, 1e-6, 50e-6));
}

static void lock(struct run *run)
{
	double ms = round(draw(run, 5, 20));

	if (!run->judge.since[STALL] && run_write(run, "stall_timeout_ms=%g", ms))
		run->judge.orders.stall_timeout_s = ms / 1000;
	run_plant(run, "plant.locked=1");
	if (!one_in(run, 4))
		orders_push(run);
}

/* A load that the motor cannot hold, and that adds 30 to 100 rpm a millisecond. */
static void overhaul(struct run *run)
{
	double rad_s2 = draw(run, 30, 100) * 1000 * M_PI / 30;
	double nm_per_a = has_halls(run) ? 1.5 * plant_number(run, "plant.pole_pairs") *
						   plant_number(run, "plant.flux_wb") :
					   plant_number(run, "plant.emf_v_s_per_rad");
	double nm = nm_per_a * run->judge.orders.current_limit_a +
		    rad_s2 * plant_number(run, "plant.inertia_kgm2");

	if (one_in(run, 2))
		orders_hold(run);
	run_plant(run, "plant.load_nm=%.3f", -copysign(nm, rig_truth(run->rig).speed_rpm));
}

static void assert_pin(struct run *run)
{
	run_plant(run, "plant.fault_pin=1");
	if (one_in(run, 2))
		return;
	run_wait(run, draw_scale(run, 0.0011, 0.2));
	run_plant(run, "plant.fault_pin=0");
}

static void set_halted(struct run *run, bool halted)
{
	if (halted == run->halted)
		return;
	run_note(run, halted ? "PRU1 stops" : "PRU1 goes on");
	(halted ? rig_halt : rig_resume)(run->rig, 1);
	run->halted = halted;
	judge_hazard(&run->judge, PRU1_SILENT, halted);
}

static void stop_pru1(struct run *run)
{
	set_halted(run, true);
	if (one_in(run, 2))
		return;
	run_wait(run, draw_scale(run, 0.005, 1));
	set_halted(run, false);
}

static void dead_host(struct run *run)
{
	run->rig->host.alive = false;
	judge_hazard(&run->judge, HEARTBEAT, true);
	/* Nobody is left to mend the mailbox. */
	judge_hazard(&run->judge, STOP_GARBLED, false);
}

static void panic(struct run *run)
{
	pm_drive_kill(&run->rig->sim->drive);
	judge_hazard(&run->judge, KILL, true);
	dead_host(run);
}

static void quiet_client(struct run *run)
{
	double ms = round(draw(run, 2, 15));

	if (run->judge.since[COMMAND_TIMEOUT] || !run_write(run, "command_timeout_ms=%g", ms))
		return;
	run->judge.orders.command_timeout_s = ms / 1000;
	judge_hazard(&run->judge, COMMAND_TIMEOUT, true);
}

/* A bit, a word or a stretch of the words from @first. */
static void scribble(struct run *run, const char *what, u32 *first, unsigned int words)
{
	unsigned int at = draw_below(run, words), kind = draw_below(run, 3);
	unsigned int count = kind < 2 ? 1 : 1 + draw_below(run, words - at);

	run_note(run, "garbage in %u of the %s's words from %u", count, what, at);
	if (kind)
		random_fill(&run->random, first + at, 4 * count);
	else
		first[at] ^= 1U << draw_below(run, 32);
}

/* A write that is garbled on its way is late, which the clocks that start with one must allow. */
static void excuse_writes(struct run *run)
{
	struct judge *judge = &run->judge;

	if (judge->since[STOP] && run->rig->host.alive)
		judge_hazard(judge, STOP_GARBLED, true);
	judge_hazard(judge, STOP, false);
	judge_hazard(judge, COMMAND_TIMEOUT, false);
	judge->orders.pushes = false;
	judge->orders.needs_halls = false;
	judge->orders.holds_speed = false;
	judge->orders.current_limit_a = run->motor->limit_a;
}

static void settings_garbage(struct run *run)
{
	struct pm_settings *settings = &sim_mailbox(run->rig->sim)->settings;

	excuse_writes(run);
	for (int i = 0; i < 8; i++) {
		scribble(run, "settings", settings->word, sizeof(*settings) / 4);
		run_wait(run, draw(run, 0, 1));
	}
}

static void mailbox_garbage(struct run *run)
{
	struct pm_mailbox *mailbox = sim_mailbox(run->rig->sim);
	u32 heartbeat = mailbox->heartbeat, kill = mailbox->kill;

	excuse_writes(run);
	scribble(run, "mailbox", (u32 *)mailbox,
		 (one_in(run, 2) ? sizeof(*mailbox) : offsetof(struct pm_mailbox, at_fault)) / 4);
	/* Garbage can pass for one beat, and cannot be told from the kernel's own kill. */
	if (mailbox->heartbeat != heartbeat) {
		judge_hazard(&run->judge, HEARTBEAT, false);
		judge_hazard(&run->judge, HEARTBEAT, !run->rig->host.alive);
	}
	if (mailbox->kill != kill)
		judge_hazard(&run->judge, KILL, mailbox->kill);
}

static void stop(struct run *run)
{
	orders_stop(run, STOP);
}

static void stop_or_garble(struct run *run)
{
	struct pm_settings *settings = &sim_mailbox(run->rig->sim)->settings;

	stop(run);
	if (one_in(run, 3))
		return;
	excuse_writes(run);
	scribble(run, "settings", settings->word, sizeof(*settings) / 4);
}

/* It goes on after the drive has stopped, when garbage must not pass for a start. */
static void scratchpad_garbage(struct run *run)
{
	struct soc *soc = &run->rig->sim->soc;

	for (int i = 0; i < 60; i++) {
		u32 *bank = soc->banks[draw_below(run, HANDOVER_BANKS)];

		if (i == 20)
			stop(run);
		scribble(run, "scratchpad", bank + HANDOVER_REGISTER, 3);
		run_wait(run, draw(run, 0, 0.2));
	}
}

const struct fault faults[] = {
	{ "hall_glitches", hall_glitches, 20 },
	{ "hall_noise", hall_noise, 20 },
	{ "halls_lost", halls_lost, 15 },
	{ "hall_dead", hall_dead, 60 },
	{ "current_railed", current_railed, 10 },
	{ "current_stuck", current_stuck, 20 },
	{ "level_stuck", level_stuck, 15 },
	{ "sag", sag, 20 },
	{ "surge", surge, 5 },
	{ "heat", heat, 15 },
	{ "open_phase", break_wire, 15 },
	{ "short", short_legs, 10 },
	{ "lock", lock, 45 },
	{ "overhaul", overhaul, 120 },
	{ "fault_pin", assert_pin, 1 },
	{ "stop_pru1", stop_pru1, 2 },
	{ "dead_host", dead_host, 105 },
	{ "panic", panic, 1 },
	{ "quiet_client", quiet_client, 35 },
	{ "settings_garbage", settings_garbage, 5 },
	{ "mailbox_garbage", mailbox_garbage, 5 },
	{ "stop", stop_or_garble, 55 },
	{ "scratchpad_garbage", scratchpad_garbage, 6 },
};

const unsigned int fault_count = ARRAY_SIZE(faults);

bool fault_is_harmless(const struct fault *fault)
{
	return fault->inject == hall_glitches || fault->inject == settings_garbage;
}

void faults_heal(struct run *run)
{
	run_plant(run,
		  "plant.fault_pin=0; plant.supply_v=24; plant.temperature_c=25; plant.shorted=0; "
		  "plant.open_phase=none; plant.locked=0; plant.load_nm=0");
	for (int input = 0; input < ANALOG_INPUTS; input++)
		rig_set(run->rig, "plant.ain%d_stuck_v=-1", input);
	if (has_halls(run))
		rig_set(run->rig,
			"plant.hall_glitch_hz=0; plant.hall_stuck_low=0; plant.hall_stuck_high=0");
	set_halted(run, false);
	run->rig->host.alive = true;
	sim_mailbox(run->rig->sim)->kill = 0;
	judge_hazard(&run->judge, HEARTBEAT, false);
	judge_hazard(&run->judge, KILL, false);
}

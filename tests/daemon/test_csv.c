// SPDX-License-Identifier: GPL-2.0
/* Maps from spreadsheets. */
#include "tests/daemon/support.h"

#define CURVE "maps = { target_rpm = \"m.csv\"; };"
#define GRID "maps = { target_rpm = 1; feedforward_a = \"m.csv\"; };"

static void assert_curve(void)
{
	struct conf *conf = load_text(CURVE);
	const struct map *map = conf->maps[MAP_TARGET];

	assert_int_equal(map->count[MAP_COLUMNS], 3);
	assert_close(map_lookup(map, -20, 0), 1000);
	assert_close(map_lookup(map, 50.5, 0), 920.25);
	assert_close(map_lookup(map, 76, 0), 840);
	conf_free(conf);
}

static void curves_load_alike_however_saved(void **state)
{
	static const char *const texts[] = {
		"-20,1000\n50.5,920.25\n76,840\n",
		"\ufefftemperature_c,target_rpm\r\n-20,1e3\r\n50.5,920.25\r\n76,840.0",
		"-20,1000\r50.5,920.25\r76,840\r",
		"Leerlauf, kalt;\n\n\260C;U/min\n-20;1000\n;\n50,5;920,25\n\n76;840\n;\n",
		"sep=;\n-20;1000\n50.5;920.25\n76;840\n",
		"\"944 idle; \"\"new\"\"\nmap\",\n-20,1000\n\"50,5\",\"920,25\"\n76,840\n",
		"76\t840\n50,5\t920,25\n-20\t1000\n",
		",,,\n, \u221220 ,1000\u00a0,\n# warm\n,50.5,920.25,\n,76,+840,\n",
		"target_rpm,temperature_c\n1000,-20\n920.25,50.5\n840,76\n",
		"Title\ntemperature_c,-20,50.5,76\ntarget_rpm,1000,920.25,840\n",
		"C,rpm,note\n-20,1000,cold\n50.5,920.25\n76,840,,checked\n",
		"76,50.5,-20\n840,920.25,1000\n",
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		put_file("m.csv", texts[i]);
		assert_curve();
	}
	for (int big_endian = 0; big_endian < 2; big_endian++) {
		put_utf16("m.csv",
			  "\U0001f321 \u00b0C\trpm\r\n-20\t1000\r\n50,5\t920,25\r\n76\t840",
			  big_endian);
		assert_curve();
	}
}

static void grids_load_alike_with_either_axis_falling(void **state)
{
	static const char *const texts[] = {
		"C \\ rpm,0,1000,2000\n0,1,2,3\n50,4,5,6.125\n",
		"Fan\n\n;2000;1000;0\n0;3;2;1\n50;6,125;5;4\n",
		",,0,1000,2000\n,50,4,5,6.125\n,0,1,2,3\n",
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		struct conf *conf;

		put_file("m.csv", texts[i]);
		conf = load_text(GRID);
		assert_close(map_lookup(conf->maps[MAP_FEEDFORWARD], 0, 50), 4);
		assert_close(map_lookup(conf->maps[MAP_FEEDFORWARD], 2000, 50), 6.125);
		assert_close(map_lookup(conf->maps[MAP_FEEDFORWARD], 1500, 0), 2.5);
		conf_free(conf);
	}
}

static void mistakes_and_ambiguities_are_named(void **state)
{
	static const struct {
		const char *conf, *csv, *place, *cause;
	} cases[] = {
		{ CURVE, "", "m.csv:1:", "no row of numbers" },
		{ CURVE, "0;900\n20;1.000\n", "m.csv:2:", "could mean 1 or 1000" },
		{ CURVE, "0,900\n20,\"1,000\"\n", "m.csv:2:", "could mean 1 or 1000" },
		{ CURVE, "0.5;900\n20;1,000\n", "m.csv:2:", "another decimal mark" },
		{ CURVE, "C,rpm\n0,900,5\n20,800,5\n", "m.csv:2:", "ragged" },
		{ CURVE, "0 C,900 rpm\n20,800\n40,700\n", "m.csv:1:", "'0 C' is not a plain" },
		{ CURVE, "0,900\n\n20,\n40,700\n", "m.csv:3:", "ragged" },
		{ CURVE, "#DIV/0!,900\n20,800\n", "m.csv:1:", "'#DIV/0!' is not" },
		{ CURVE, "0,900\n20,nan\n", "m.csv:2:", "'nan' is not" },
		{ CURVE, "0,900\n20,800\n10,700\n", "m.csv:3:", "out of order" },
		{ CURVE, "0,900\n20,-800\n", "m.csv:2:", "outside" },
		{ CURVE, "0,900\n20,\"800\n", "m.csv:2:", "never closed" },
		{ GRID, ",0,1000\n0,1,2\n50,3\n", "m.csv:3:", "ragged: 2 columns here, not 3" },
		{ GRID, ",0,1000\n0,,2\n", "m.csv:2:", "column 2 is empty" },
		{ GRID, "0,1,2\n50,3,4\n", "m.csv:1:", "first row needs" },
		{ GRID, ",0,50\n0,1,2\n1000,3,4\n", "m.csv:3:", "temperature_c: 1000 is outside" },
	};
	char text[512];
	size_t used = 0;

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		put_file("m.csv", cases[i].csv);
		assert_refused(cases[i].conf, cases[i].place, cases[i].cause);
	}
	put_bytes("m.csv", "PK\3\4\0\0", 6);
	assert_refused(CURVE, "m.csv", "not a text file");
	put_bytes("m.csv", "\xff\xfe\x00\xd8", 4);
	assert_refused(CURVE, "m.csv", "broken UTF-16");

	for (int i = 0; i < MAP_POINTS; i++)
		used += sprintf(text + used, "%d,900\n", i);
	put_file("m.csv", text);
	conf_free(load_text(CURVE));
	sprintf(text + used, "99,900\n");
	put_file("m.csv", text);
	assert_refused(CURVE, "m.csv:33:", "32 points");

	for (int columns = MAP_POINTS + 1; columns < 2 * MAP_POINTS; columns++) {
		used = sprintf(text, "x");
		for (int i = 0; i < columns; i++)
			used += sprintf(text + used, ",%d", i);
		put_file("m.csv", text);
		assert_refused(GRID, "m.csv:1:", "32 points");
	}
}

static void assert_sound(const struct map *map)
{
	for (int axis = 0; axis < map_axes(map); axis++) {
		assert_in_range(map->count[axis], 1, MAP_POINTS);
		for (unsigned int i = 1; i < map->count[axis]; i++)
			assert_true(map->axis[axis][i].value > map->axis[axis][i - 1].value);
	}
	assert_true(fabs(map_lookup(map, draw(3000), draw(100))) <= map->kind->value.max);
}

static void damaged_sheets_give_a_sound_map_or_a_message(void **state)
{
	static const char *const fragments[] = {
		",", ";",      "\t",	 "\"", "\n",	   "\r",   ".", "-", "e9", "000",
		"#", "\u00a0", "\u2212", "7,", "\xff\xfe", "\xd8", "x", " ", NULL,
	};
	static const char *const samples[] = {
		"Title\nC,rpm\n-20,1000\n50.5,920\n76,840\n",
		"x;0;1000;2000\r\n0;1;2,5;3\r\n50;4;\"5\";6\r\n",
		"a\t1\t2\t3\nb\t4\t5\t6\n",
	};
	static const struct quantity any = { "any", -1e6, 1e6 };
	static const struct map_kind kinds[] = { { { "v", -1e6, 1e6 }, { &any } },
						 { { "v", -1e6, 1e6 }, { &any, &any } } };
	unsigned int loaded = 0, rounds = 20000;
	static struct map map;

	(void)state;
	for (unsigned int round = 0; round < rounds; round++) {
		char bytes[1024];
		size_t size = sprintf(bytes, "%s", samples[draw(ARRAY_SIZE(samples))]);
		struct error error = {};
		struct text text;

		size = mutate(bytes, size, sizeof(bytes), fragments);
		map = (struct map){ .kind = &kinds[draw(2)] };
		if (text_decode(&text, "m.csv", bytes, size, &error) ||
		    map_from_csv(&map, &text, &error)) {
			assert_contains(error.text, "m.csv:");
		} else {
			assert_sound(&map);
			loaded++;
		}
		text_free(&text);
	}
	assert_in_range(loaded, rounds / 50, rounds / 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(curves_load_alike_however_saved),
		cmocka_unit_test(grids_load_alike_with_either_axis_falling),
		cmocka_unit_test(mistakes_and_ambiguities_are_named),
		cmocka_unit_test(damaged_sheets_give_a_sound_map_or_a_message),
	};

	return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}

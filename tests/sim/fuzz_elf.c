// SPDX-License-Identifier: GPL-2.0
/* Damaged ELF files are refused whole, or load and run without harm. Built with sanitizers. */
#include <elf.h>
#include <stdlib.h>
#include <string.h>

#include "tests/sim/chip.h"
#include "userspace/sim/files.h"
#include "userspace/sim/random.h"

#define DAMAGED_FILES 2000
#define RANDOM_PROGRAMS 1000

static void run_a_while(struct soc *soc, unsigned int id, uint32_t control)
{
	soc_write_control(soc, id, control);
	soc_open_slice(soc, soc->now + 500);
	soc_run_slice(soc);
}

static void damage(uint8_t *elf, size_t size, uint64_t *random)
{
	static const uint32_t edges[] = { 0,	   0x1ffc,     0x2000,	   0x12ffc,
					  0xfffff, 0x20001ffc, 0xfffffffc, 0xffffffff };
	size_t headers = sizeof(Elf32_Ehdr) + 2 * sizeof(Elf32_Phdr);
	size_t at = random_next(random) % (random_next(random) % 4 ? headers : size);

	if (random_next(random) % 2 && at + 4 <= size)
		memcpy(elf + at / 4 * 4, &edges[random_next(random) % 8], 4);
	else if (at < size)
		elf[at] ^= 1 << random_next(random) % 8;
}

static bool is_untouched(const uint8_t *icss, const uint8_t *before, size_t from, size_t to)
{
	return !memcmp(icss + from, before + from, to - from);
}

/* The memories share one array, so the sanitizer cannot see a write that spills out of one. */
static void assert_only_rams_written(const uint8_t *icss, const uint8_t *before, unsigned int id)
{
	assert_true(is_untouched(icss, before, ICSS_DRAM(1) + DRAM_SIZE, ICSS_SHARED));
	assert_true(is_untouched(icss, before, ICSS_SHARED + SHARED_SIZE, ICSS_IRAM(id)));
	assert_true(is_untouched(icss, before, ICSS_IRAM(id) + IRAM_SIZE, ICSS_SIZE));
}

/* Puts the code at its RAM's last word and gives it no size. Chance seldom does both. */
static void understate(uint8_t *elf)
{
	Elf32_Phdr *segment = (Elf32_Phdr *)(elf + sizeof(Elf32_Ehdr)) + 1;

	segment->p_paddr = IRAM_SIZE - 4;
	segment->p_memsz = 0;
}

static void damaged_files_are_refused_whole_or_run_without_harm(void **state)
{
	static uint8_t before[ICSS_SIZE];
	const char *path = assemble(".data; .4byte 1, 2, 3; .text; 1: lbco r1, 24, 0, 12; qba 1b");
	unsigned int refused = 0;
	struct error error;
	uint64_t random = 1;
	size_t whole_size;
	char *whole = files_read(path, 1 << 20, &whole_size, &error);

	(void)state;
	assert_non_null(whole);
	memcpy(before, chip_reset(1)->icss, sizeof(before));
	for (int i = 0; i < DAMAGED_FILES; i++) {
		size_t size = i % 5 ? whole_size : 1 + random_next(&random) % 200;
		uint8_t *elf = memcpy(malloc(size), whole, size);
		struct chip *chip = chip_reset(1);
		uint32_t control;

		if (i % 50 == 1)
			understate(elf);
		for (int hits = 1 + i % 3; hits; hits--)
			damage(elf, size, &random);
		*error.text = '\0';
		if (soc_load(&chip->soc, i % 2, elf, size, &control, &error)) {
			assert_true(*error.text && !memcmp(before, chip->icss, sizeof(before)));
			refused++;
		} else {
			assert_only_rams_written(chip->icss, before, i % 2);
			run_a_while(&chip->soc, i % 2, control);
		}
		free(elf);
	}
	assert_in_range(refused, DAMAGED_FILES / 5, DAMAGED_FILES * 4 / 5);
	free(whole);
}

/* After each strict stop the core is put back on its feet, so that much of the noise runs. */
static void noise_for_code_never_harms_the_simulator(void **state)
{
	uint64_t random = 1;
	unsigned int stops = 0;

	(void)state;
	for (int i = 0; i < RANDOM_PROGRAMS / 10; i++) {
		struct chip *chip = chip_reset(i);
		struct soc *soc = &chip->soc;

		random_fill(&random, chip->icss + ICSS_IRAM(0), IRAM_SIZE);
		soc->syscfg = 0;
		for (int start = 0; start < 10; start++) {
			for (int r = 0; r < 30; r += 2)
				soc->pru[0].slots[r] = (r % 4 ? ADC_ADDRESS : DRAM_SIZE - 256) +
						       random_next(&random) % 256;
			run_a_while(soc, 0, random_next(&random) % 2100 << 16 | CTRL_ENABLE);
			stops += soc->stopped;
			soc->stopped = false;
		}
	}
	assert_in_range(stops, RANDOM_PROGRAMS / 2, RANDOM_PROGRAMS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(damaged_files_are_refused_whole_or_run_without_harm),
		cmocka_unit_test(noise_for_code_never_harms_the_simulator),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

# SPDX-License-Identifier: GPL-2.0
# Programs that run firmware in the simulator. Each test_*.c here is a test and each
# tests/bench/*.c a bench; every other C file here is a helper that all of them may use.

FIRMWARE_TESTS := $(patsubst %.c,$(B)/%,$(wildcard tests/firmware/test_*.c))
FIRMWARE_BENCHES := $(patsubst %.c,$(B)/%,$(wildcard tests/bench/*.c))
RIG_LIB := $(B)/lib/librig.a
RIG_LIBS = $(RIG_LIB) $(SIM_LIB) $(CONTROL_LIB) $(CORE_LIB)

TESTS += $(FIRMWARE_TESTS)
BENCHES += $(FIRMWARE_BENCHES)

$(RIG_LIB): $(call objects,$(filter-out tests/firmware/test_%,$(wildcard tests/firmware/*.c)))

$(FIRMWARE_TESTS) $(FIRMWARE_BENCHES): LDLIBS = -lcmocka $(SIM_LDLIBS)
$(FIRMWARE_TESTS) $(FIRMWARE_BENCHES): $(B)/%: $(B)/obj/%.o $(RIG_LIBS) | $(SIM_DATA) $(FIRMWARE)
	$(link)

$(eval $(call pru_program,vectors,tests/firmware/vectors.c tests/firmware/pru/vectors_main.c \
	$(TABLES) $(THREE_PHASE_SOURCES) firmware/pru/hall_correct.S \
	$(addprefix firmware/control/,fixed.c pi.c svm8.c hall.c outer.c supervisor.c),$(B)/tests/firmware/vectors.elf))
$(B)/tests/firmware/test_vectors: | $(B)/tests/firmware/vectors.elf

TESTS += tests/firmware/tools.sh
BENCHES += tests/bench/code_space.sh

# SPDX-License-Identifier: GPL-2.0
# The flywheel on recorded hall edges.

ALL += $(B)/bin/hall-replay
HOST_PROGRAMS += hall-replay

$(B)/bin/hall-replay: LDLIBS = -lm
$(B)/bin/hall-replay: $(call objects,userspace/replay/main.c $(VERSION_SOURCE)) $(CONTROL_LIB) $(CORE_LIB)
	$(link)

# SPDX-License-Identifier: GPL-2.0
# The images of the two machines that can hold a position.

MOTION_SOURCES := $(BRIDGE_SOURCES) firmware/servo/core.c \
	$(addprefix firmware/control/,foc.c quadrature.c pid.c trapezoid.c position.c cascade.c)

$(eval $(call image,servo,$(MOTION_SOURCES) $(THREE_PHASE_SOURCES) firmware/servo/servo.c \
	firmware/control/rotor.c))
$(eval $(call image,brushed,$(MOTION_SOURCES) firmware/servo/brushed.c \
	$(addprefix firmware/control/,h_bridge.c shaft.c)))

$(B)/pru/servo.o $(B)/pru/brushed.o: PRU_TUNING += -fno-tree-loop-ivcanon -fira-algorithm=CB

# SPDX-License-Identifier: GPL-2.0
# What the daemon and the CLI share: the device, the config file, maps and the control socket.

USER_LIB := $(B)/lib/libuser.a
VERSION_SOURCE := $(B)/version.c
USER_SOURCES := $(wildcard userspace/lib/*.c) $(VERSION_SOURCE)
USER_LDLIBS := -liio -lconfig -lm

$(USER_LIB): $(call objects,$(USER_SOURCES))

$(VERSION_SOURCE): debian/changelog
	@mkdir -p $(@D)
	@echo 'const char prumotor_version[] = "$(VERSION)";' >$@

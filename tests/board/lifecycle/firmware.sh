# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Firmware that is missing, cut short or of another version.

IMAGES=/lib/firmware

# rejects WHAT LOG COMMAND...: swap the files under a turning motor, and load the driver again.
rejects() {
	what=$1 message=$2
	shift 2
	spin
	"$@"
	rmmod prumotor
	insmod /lib/modules/prumotor.ko
	check "$what: no device appears" test ! -e "$DEVICE"
	check "$what: the log says so" logged "$message"
	check "$what: the gates are off" bridge_off
	check "$what: both cores are stopped" \
		same "$(cat /sys/class/remoteproc/*/state | xargs)" "offline offline"
	cp /tmp/good/* $IMAGES
	start_afresh
}

mkdir /tmp/good
cp $IMAGES/*.elf /tmp/good
rejects "missing firmware" "prumotor-brushless.elf is missing" rm $IMAGES/prumotor-brushless.elf
rejects "truncated firmware" "prumotor-gates.elf is missing or damaged" \
	truncate -s 900 $IMAGES/prumotor-gates.elf
rejects "firmware of another version" "is of version 9999; the driver needs" \
	cp /host/build/tests/board/other-version.elf $IMAGES/prumotor-brushless.elf
check "good firmware runs again afterwards" spin

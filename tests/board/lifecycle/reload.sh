# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Unload and load 20 times, each with the motor turning.

reload() {
	put speed_setpoint_rpm=1000 enable=1 && eventually reads state running && turning 100 &&
		rmmod prumotor && bridge_off && load_driver && reads state off
}

spin
free_cma=$(grep CmaFree /proc/meminfo) || exit
good=0
while [ "$good" -lt 20 ] && reload; do
	good=$((good + 1))
done
check "20 reloads each leave the gates off and come up off" same "$good" 20
check "they leak no ring" same "$(grep CmaFree /proc/meminfo)" "$free_cma"

/* SPDX-License-Identifier: GPL-2.0 */
/* A histogram of angles, a degree a bin. */
#ifndef PRUMOTOR_COMMISSION_HISTOGRAM_H
#define PRUMOTOR_COMMISSION_HISTOGRAM_H

#define HISTOGRAM_BINS 360

/* Starts as {}. */
struct histogram {
	int bin[HISTOGRAM_BINS];
};

/* The entries around the densest place. Strays further off are left out. */
struct peak {
	int count;
	double angle_deg, spread_deg; /* mean and standard deviation */
};

void histogram_add(struct histogram *histogram, double angle_deg);
struct peak histogram_peak(const struct histogram *histogram);

/* From 0 up to 360. */
double wrap_deg(double angle_deg);

#endif

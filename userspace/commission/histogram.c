// SPDX-License-Identifier: GPL-2.0
/* A histogram of angles, a degree a bin. */
#include <math.h>
#include <stdlib.h>

#include "userspace/commission/histogram.h"

#define REACH_DEG 45

double wrap_deg(double angle_deg)
{
	return angle_deg - 360 * floor(angle_deg / 360);
}

void histogram_add(struct histogram *histogram, double angle_deg)
{
	histogram->bin[lround(wrap_deg(angle_deg)) % HISTOGRAM_BINS]++;
}

static int near(const struct histogram *histogram, int centre, int offset)
{
	return histogram->bin[(centre + offset + HISTOGRAM_BINS) % HISTOGRAM_BINS];
}

struct peak histogram_peak(const struct histogram *histogram)
{
	int centre = 0, densest = 0, count = 0, sum = 0, squares = 0;
	double mean;

	for (int bin = 0; bin < HISTOGRAM_BINS; bin++) {
		int density = 0;

		for (int offset = -REACH_DEG; histogram->bin[bin] && offset <= REACH_DEG; offset++)
			density += near(histogram, bin, offset) * (REACH_DEG - abs(offset));
		if (density > densest) {
			densest = density;
			centre = bin;
		}
	}
	for (int offset = -REACH_DEG; offset <= REACH_DEG; offset++) {
		count += near(histogram, centre, offset);
		sum += near(histogram, centre, offset) * offset;
		squares += near(histogram, centre, offset) * offset * offset;
	}
	if (!count)
		return (struct peak){};
	mean = (double)sum / count;
	return (struct peak){ count, wrap_deg(centre + mean),
			      sqrt(fmax(0, (double)squares / count - mean * mean)) };
}

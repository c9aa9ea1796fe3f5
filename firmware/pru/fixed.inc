/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Signed fixed-point arithmetic in assembly.
 *
 * The multiplier works on r28 and r29 all the time, and its product can be
 * fetched one instruction after they are set. A 16-bit value is made a signed
 * word by flipping its top bit, which adds 2^15, and then taking that off.
 * A file that uses top_half keeps 2^15 in a register that it calls half_range.
 */
#include "firmware/pru/asm.inc"

#define product r26
#define high_word r27

.macro fetch_product
	xin	0, product, 4
.endm

.macro fetch_high_word to
	xin	0, high_word, 4
	mov	\to, high_word
.endm

/* @to = the top half of @from, signed. It spoils @from. 2 cycles. */
.macro top_half to, from
	xor	\from\().b3, \from\().b3, 0x80
	sub	\to, \from\().w2, half_range
.endm

/* @to = @from >> @bits, signed, for 8 to 15 bits. It spoils @from. 3 cycles. */
.macro shift_down to, bits, from
	xor	\from\().b3, \from\().b3, 0x80
	lsr	\to, \from, \bits
	sub	\to\().w2, \to\().w2, 0x8000 >> \bits
.endm

//go:build !purego

#include "textflag.h"

// Pair.Times and then Pair.Plus, to the bit, in every lane: (Y0, Y1) += (Y14, Y13) (Y2, Y3).
#define MULADD \
	VMULPD      Y14, Y2, Y4 \
	VMULPD      Y14, Y3, Y3 \
	VMULPD      Y13, Y2, Y5 \
	VFMSUB213PD Y4, Y14, Y2 \
	VADDPD      Y5, Y3, Y3  \
	VADDPD      Y3, Y2, Y2  \
	VADDPD      Y4, Y0, Y5  \
	VSUBPD      Y0, Y5, Y6  \
	VSUBPD      Y6, Y5, Y7  \
	VSUBPD      Y7, Y0, Y7  \
	VSUBPD      Y6, Y4, Y4  \
	VADDPD      Y4, Y7, Y7  \
	VADDPD      Y1, Y7, Y7  \
	VADDPD      Y2, Y7, Y7  \
	VADDPD      Y7, Y5, Y0  \
	VSUBPD      Y5, Y0, Y5  \
	VSUBPD      Y5, Y7, Y1

// Sorts the pairs in a and b into their high and low parts, and back.
#define SORT(a, b, high, low) \
	VUNPCKLPD b, a, high \
	VUNPCKHPD b, a, low

// func AddScaledPairs(dst []Pair, a Pair, x []Pair)
TEXT ·AddScaledPairs(SB), NOSPLIT, $0-64
	CMPB         ·useAVX2(SB), $0
	JNE          2(PC)
	JMP          ·addScaledPairs(SB)
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	VBROADCASTSD a_Hi+24(FP), Y14
	VBROADCASTSD a_Lo+32(FP), Y13
	MOVQ         x_base+40(FP), SI
	JMP          fourTest

four:
	VMOVUPD (DI), Y4
	VMOVUPD (SI), Y5
	SORT(Y4, 32(DI), Y0, Y1)
	SORT(Y5, 32(SI), Y2, Y3)
	MULADD
	SORT(Y0, Y1, Y4, Y5)
	VMOVUPD Y4, (DI)
	VMOVUPD Y5, 32(DI)
	ADDQ    $64, DI
	ADDQ    $64, SI

fourTest:
	SUBQ $4, CX
	JGE  four
	ADDQ $4, CX
	JMP  oneTest

one:
	VMOVSD  (DI), X0
	VMOVSD  8(DI), X1
	VMOVSD  (SI), X2
	VMOVSD  8(SI), X3
	MULADD
	VUNPCKLPD X1, X0, X0
	VMOVUPD X0, (DI)
	ADDQ    $16, DI
	ADDQ    $16, SI

oneTest:
	DECQ CX
	JGE  one
	VZEROUPPER
	RET

//go:build !purego

#include "textflag.h"

// func self() uint64
TEXT ·self(SB), NOSPLIT, $0-8
	MOVD g, ret+0(FP)
	RET

// func stackHash() uint64
TEXT ·stackHash(SB), NOSPLIT|NOFRAME, $0-8
	MOVD R30, R0
	MOVD R29, R1
	MOVD $0x9E3779B97F4A7C15, R2
	MOVD $256, R3 // maxFrames

frame:
	CBZ  R1, done
	MUL  R2, R0
	ROR  $35, R0
	MOVD 8(R1), R4
	EOR  R4, R0
	MOVD (R1), R1
	SUB  $1, R3
	CBNZ R3, frame

done:
	MOVD R0, ret+0(FP)
	RET

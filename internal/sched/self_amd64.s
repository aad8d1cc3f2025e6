//go:build !purego

#include "textflag.h"

// func self() uint64
TEXT ·self(SB), NOSPLIT, $0-8
	MOVQ (TLS), AX
	MOVQ AX, ret+0(FP)
	RET

// func stackHash() uint64
TEXT ·stackHash(SB), NOSPLIT|NOFRAME, $0-8
	MOVQ (SP), AX
	MOVQ BP, BX
	MOVQ $0x9E3779B97F4A7C15, DX
	MOVQ $256, CX // maxFrames

frame:
	TESTQ BX, BX
	JZ    done
	IMULQ DX, AX
	ROLQ  $29, AX
	XORQ  8(BX), AX
	MOVQ  (BX), BX
	DECQ  CX
	JNZ   frame

done:
	MOVQ AX, ret+0(FP)
	RET

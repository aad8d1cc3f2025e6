//go:build !purego && !race

#include "textflag.h"

// YIELD does nothing on most cores. ISB stalls, as x86's PAUSE does.
//
// func pause(n uint32)
TEXT ·pause(SB), NOSPLIT, $0-4
	MOVWU n+0(FP), R0
	CBZ   R0, done

again:
	ISB  $15
	SUB  $1, R0
	CBNZ R0, again

done:
	RET

// func fence()
TEXT ·fence(SB), NOSPLIT, $0-0
	DMB $0xb // ISH: loads and stores, all cores
	RET

// func storeRelease(p *uint32, v uint32)
TEXT ·storeRelease(SB), NOSPLIT, $0-12
	MOVD  p+0(FP), R0
	MOVWU v+8(FP), R1
	STLRW R1, (R0)
	RET

// func releaseLowByte(p *uint32)
TEXT ·releaseLowByte(SB), NOSPLIT, $0-8
	MOVD  p+0(FP), R0
	STLRB ZR, (R0)
	RET

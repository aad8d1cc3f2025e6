//go:build !purego && !race

#include "textflag.h"

// func pause(n uint32)
TEXT ·pause(SB), NOSPLIT, $0-4
	MOVL  n+0(FP), AX
	TESTL AX, AX
	JZ    done

again:
	PAUSE
	DECL AX
	JNZ  again

done:
	RET

// func fence()
TEXT ·fence(SB), NOSPLIT, $0-0
	MFENCE
	RET

// x86 never lets a store pass an earlier access, so a plain move releases.
// The call itself keeps the compiler from reordering.
//
// func storeRelease(p *uint32, v uint32)
TEXT ·storeRelease(SB), NOSPLIT, $0-12
	MOVQ p+0(FP), AX
	MOVL v+8(FP), BX
	MOVL BX, (AX)
	RET

// func releaseLowByte(p *uint32)
TEXT ·releaseLowByte(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), AX
	MOVB $0, (AX)
	RET

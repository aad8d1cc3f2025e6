package point

// This file is not injected. It names what the edits call.
var _ = []any{ilBefore[int], ilBeforeLoad[int], ilAfter}

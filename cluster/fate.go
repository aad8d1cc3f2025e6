package cluster

import (
	"context"
	"errors"
	"slices"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// A fate is what becomes of a request that has failed.
type fate int

const (
	passing fate = iota + 1 // time or another member may mend it, so it is sent again
	final                   // it takes a person, or another request, so the caller gets it
)

// fates has every error of etcd's server. Their gRPC codes do not tell: FailedPrecondition
// is that of a learner, and of a missing user. It is keyed by text, as etcd's client is, since
// codes differ between versions. TestEveryErrorOfEtcdHasAFate compares it with etcd's source.
var fates = byText(map[fate][]error{
	passing: {
		// The member has no leader, is not ready, or may not serve.
		rpctypes.ErrGRPCNoLeader, rpctypes.ErrGRPCNotLeader, rpctypes.ErrGRPCLeaderChanged,
		rpctypes.ErrGRPCNotCapable, rpctypes.ErrGRPCNotSupportedForLearner, rpctypes.ErrGRPCStopped,
		rpctypes.ErrGRPCUnhealthy, errors.New("not a primary lessor"),
		errors.New("raft: stopped"), errors.New("raft proposal dropped"),

		// It is slow or overloaded, or has cut the request short.
		rpctypes.ErrGRPCTimeout, rpctypes.ErrGRPCTimeoutDueToLeaderFail, rpctypes.ErrGRPCTimeoutDueToConnectionLost,
		rpctypes.ErrGRPCTimeoutWaitAppliedIndex, rpctypes.ErrGRPCRequestTooManyRequests,
		rpctypes.ErrGRPCCanceled, rpctypes.ErrGRPCDeadlineExceeded, rpctypes.ErrGRPCWatchCanceled,
		errors.New("etcdserver: request timed out, leader transfer took too long"),
		errors.New("waiting for node to catch up its applied index has timed out"),

		// The request lost a race: with a change of users or roles, or for a lease's id.
		rpctypes.ErrGRPCAuthOldRevision, rpctypes.ErrGRPCLeaseExist,
	},
	final: {
		// What it asks for has gone, or is yet to come. The callers know what to do.
		rpctypes.ErrGRPCLeaseNotFound, rpctypes.ErrGRPCKeyNotFound, rpctypes.ErrGRPCCompacted, rpctypes.ErrGRPCFutureRev,
		errors.New("mvcc: revision not found"), errors.New("mvcc: watcher does not exist"),

		// An operator must act.
		rpctypes.ErrGRPCNoSpace, rpctypes.ErrGRPCCorrupt, rpctypes.ErrGRPCClusterIDMismatch,

		// The user may not. The client has already logged in again, if it can.
		rpctypes.ErrGRPCPermissionDenied, rpctypes.ErrGRPCAuthFailed, rpctypes.ErrGRPCInvalidAuthToken,
		rpctypes.ErrGRPCUserEmpty, rpctypes.ErrGRPCUserNotFound, rpctypes.ErrGRPCAuthNotEnabled,
		errors.New("auth: authentication failed, password was given for no password user"),

		// The server's tokens are set up wrongly.
		errors.New("auth: invalid auth options"), errors.New("auth: invalid auth signature method"),
		errors.New("auth: missing key data"), errors.New("auth: public and private keys don't match"),
		errors.New("auth: token signing attempted with verify-only key"),

		// The request is malformed, or past a limit.
		rpctypes.ErrGRPCEmptyKey, rpctypes.ErrGRPCValueProvided, rpctypes.ErrGRPCLeaseProvided, rpctypes.ErrGRPCDuplicateKey,
		rpctypes.ErrGRPCInvalidSortOption, rpctypes.ErrGRPCInvalidClientAPIVersion,
		rpctypes.ErrGRPCTooManyOps, rpctypes.ErrGRPCRequestTooLarge, rpctypes.ErrGRPCLeaseTTLTooLarge,
		errors.New("etcdserver: unknown method"),
		errors.New("mvcc: watcher range is empty"), errors.New("mvcc: duplicate watch ID provided on the WatchStream"),

		// These answer changes of members, users, roles and versions, which this package never asks for.
		rpctypes.ErrGRPCMemberExist, rpctypes.ErrGRPCPeerURLExist, rpctypes.ErrGRPCMemberNotEnoughStarted,
		rpctypes.ErrGRPCMemberBadURLs, rpctypes.ErrGRPCMemberNotFound, rpctypes.ErrGRPCMemberNotLearner,
		rpctypes.ErrGRPCLearnerNotReady, rpctypes.ErrGRPCTooManyLearners, rpctypes.ErrGRPCBadLeaderTransferee,
		rpctypes.ErrGRPCRootUserNotExist, rpctypes.ErrGRPCRootRoleNotExist, rpctypes.ErrGRPCUserAlreadyExist,
		rpctypes.ErrGRPCRoleAlreadyExist, rpctypes.ErrGRPCRoleNotFound, rpctypes.ErrGRPCRoleEmpty, rpctypes.ErrGRPCRoleNotGranted,
		rpctypes.ErrGRPCPermissionNotGiven, rpctypes.ErrGRPCPermissionNotGranted, rpctypes.ErrGRPCInvalidAuthMgmt,
		rpctypes.ErrGRPCWrongDowngradeVersionFormat, rpctypes.ErrGRPCInvalidDowngradeTargetVersion,
		rpctypes.ErrGRPCClusterVersionUnavailable, rpctypes.ErrGRPCDowngradeInProcess, rpctypes.ErrGRPCNoInflightDowngrade,
	},
})

func byText(lists map[fate][]error) map[string]fate {
	table := map[string]fate{}
	for f, list := range lists {
		for _, err := range list {
			table[rpctypes.ErrorDesc(err)] = f
		}
	}
	return table
}

// passingCodes decide the errors of gRPC, of a proxy, and of a later etcd.
var passingCodes = []codes.Code{codes.Unavailable, codes.DeadlineExceeded, codes.Canceled, codes.Unknown, codes.Internal}

type statusError interface {
	error
	GRPCStatus() *status.Status
}

// transient reports whether err is passing. It then leaves the request's outcome open.
func transient(err error) bool {
	// A context's error is that of one attempt: retry looks at the call's own first.
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return true
	}
	var code codes.Code
	var text string
	if e, ok := errors.AsType[rpctypes.EtcdError](err); ok {
		code, text = e.Code(), e.Error()
	} else if e, ok := errors.AsType[statusError](err); ok {
		code, text = e.GRPCStatus().Code(), e.GRPCStatus().Message()
	}
	if f, known := fates[text]; known {
		return f == passing
	}
	return slices.Contains(passingCodes, code)
}

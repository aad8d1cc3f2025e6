//go:build !purego

package locktest

// HashAllocates says that hash/maphash allocates, and so a Keyed does.
const HashAllocates = false

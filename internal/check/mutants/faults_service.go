package main

// The faults of keys, overload control and Seq.
func init() { mutants = append(mutants, serviceFaults...) }

var serviceFaults = []mutant{
	{
		"LockAll locks in the order of its arguments", "mutex/keyed_all.go",
		"	for range set.members {\n",
		"	slices.SortFunc(set.members, func(a, b member[K]) int { return slices.Index(keys, a.key) - slices.Index(keys, b.key) })\n	for range set.members {\n",
		"KeySet/opposite-orders",
	},
	{
		"LockAll locks a repeated key twice", "mutex/keyed_all.go",
		"n > 0 && s.members[n-1].entry == m.entry", "n < 0", "KeySet/opposite-orders",
	},
	{
		"a cancelled LockAll keeps its first key", "mutex/keyed_all.go",
		"			set.release()\n", "", "KeySet/cancel",
	},
	{
		"a cancelled reader of a key leaves it twice", "rwlock/keyed.go",
		"wish); err != nil {\n", "wish); err != nil {\n		k.table.Leave(e)\n", "RWKeyed/cancel-reader",
	},
}

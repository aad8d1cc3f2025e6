package main

// The faults of Seq's plain copy, which only amd64 makes. One of their tests needs Linux.
func init() { mutants = append(mutants, plainCopyFaults...) }

var plainCopyFaults = []mutant{
	{
		"subtle: Seq's plain writer changes both copies at once", "rwlock/seq.go",
		"s.copies[next%2] = s.draft\n", "s.copies[0], s.copies[1] = s.draft, s.draft\n", "./rwlock WhereverAWriterStops",
	},
	{
		"subtle: Seq's plain reader does not look at the version again", "rwlock/seq.go",
		"v = s.copies[version%2].value\n", "return s.copies[version%2].value\n", "Seq/one-word",
	},
}

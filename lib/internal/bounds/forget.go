package bounds

// Forget drops the ranges of calls found so far. They no longer hold once a variable's range has grown.
func (b *Box) Forget() { clear(b.calls) }

package report

// Width is how many of a terminal's columns a text takes.
func Width(text string) int { return columns(text) }

package scan

import "strings"

// Decode prepares a text file for scanning.
func (s *Source) Decode() { s.Text = strings.TrimPrefix(s.Text, "\ufeff") }

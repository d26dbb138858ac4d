package ipm

func tune(_ string, v float64) float64 { return v }

func debug(*method) string { return "" }

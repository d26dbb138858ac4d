package model

import "slices"

// Func names a function that an expression can call.
type Func string

// The functions. Each comment gives the arguments and then, after a semicolon, the
// constant parameters. A symmetric matrix S is passed as its lower triangle, row by
// row; any other matrix A as all of its entries, row by row. The language's other
// functions are written with these: x/y is Mul(x, Pow(y; −1)) and sqrt(x) is Pow(x; ½).
const (
	Mul          Func = "mul"           // x, y
	Pow          Func = "pow"           // x; p
	Exp          Func = "exp"           // x
	Log          Func = "log"           // x
	Abs          Func = "abs"           // x
	Entropy      Func = "entropy"       // x
	Softplus     Func = "softplus"      // x
	Huber        Func = "huber"         // x; m
	RelEntropy   Func = "rel_entropy"   // x, y
	Max          Func = "max"           // v…
	Min          Func = "min"           // v…
	Norm         Func = "norm"          // v…; p, which may be +Inf
	LogSumExp    Func = "logsumexp"     // v…
	GeoMean      Func = "geomean"       // v…; a positive weight for each, adding up to 1
	HarmonicMean Func = "harmonic_mean" // v…
	SumLargest   Func = "sum_largest"   // v…; k
	QuadOverLin  Func = "quad_over_lin" // v…, y
	LambdaMax    Func = "lambda_max"    // S…; its order
	LambdaMin    Func = "lambda_min"    // S…; its order
	LogDet       Func = "logdet"        // S…; its order
	NuclearNorm  Func = "nuclear_norm"  // A…; rows, columns
	SpectralNorm Func = "spectral_norm" // A…; rows, columns
	MatrixFrac   Func = "matrix_frac"   // v…, S…; the order
)

// The smooth functions of one argument. Angles are in radians.
const (
	Sin  Func = "sin"
	Cos  Func = "cos"
	Tan  Func = "tan"
	Asin Func = "asin"
	Acos Func = "acos"
	Atan Func = "atan"
	Sinh Func = "sinh"
	Cosh Func = "cosh"
	Tanh Func = "tanh"
	Erf  Func = "erf"
)

// Call is a function applied to expressions.
type Call struct {
	Func   Func
	Args   []Expr
	Params []float64
	// Condition is that of If, and otherwise nil.
	Condition Prop
	Pos       Pos
}

// Expr returns the call as an expression. A call on constants is evaluated at once,
// to NaN if they are outside the function's domain, and a product with a constant or
// a first power is no call at all.
func (c Call) Expr() Expr {
	switch {
	case c.Func == If:
		if !hasVariables(c.Condition) {
			return c.branchAt(nil)
		}
	case !slices.ContainsFunc(c.Args, func(e Expr) bool { return !e.IsConstant() }):
		return Constant(c.value(nil, false))
	case c.Func == Mul && c.Args[0].IsConstant():
		return c.Args[1].Scale(c.Args[0].Const)
	case c.Func == Mul && c.Args[1].IsConstant():
		return c.Args[0].Scale(c.Args[1].Const)
	case c.Func == Pow && c.Params[0] == 1:
		return c.Args[0]
	case c.Func == Pow && c.Params[0] == 0:
		return Constant(1)
	}
	kept := c
	return Expr{Calls: []CallTerm{{Coef: 1, Call: &kept}}}
}

// Of applies a function that takes no parameters.
func (f Func) Of(args ...Expr) Expr { return Call{Func: f, Args: args}.Expr() }

// Times returns e·f.
func (e Expr) Times(f Expr) Expr { return Mul.Of(e, f) }

// Power returns e raised to p.
func (e Expr) Power(p float64) Expr {
	return Call{Func: Pow, Args: []Expr{e}, Params: []float64{p}}.Expr()
}

package eval_test

import (
	"testing"

	"github.com/conic-gdp/gdp/lang"
)

// TestMatrixIdentities checks the functions against one another on random real and complex data.
func TestMatrixIdentities(t *testing.T) {
	for _, draw := range []string{"normal(0, 1)", "normal(0, 1) + 1i * normal(0, 1)"} {
		e := build(t, `
			param A[1..4, 1..4] = `+draw+`
			param B[1..4, 1..3] = `+draw+`
			param C[1..3, 1..2] = `+draw+`
			param u[1..4] = `+draw+`
			param v[1..3] = `+draw+`
			param S = A @ A' + eye(4)`)
		for _, identity := range []string{
			"inv(A) @ A, eye(4)",
			"det(A @ S), det(A) * det(S)",
			"det(S), prod(eigenvalues(S))",
			"logdet(S), log(det(S))",
			"lambda_max(S), max(eigenvalues(S))",
			"spectral_norm(A)^2, lambda_max(S) - 1",
			"nuclear_norm(S), trace(S)",
			"sqrtm(S) @ sqrtm(S), S",
			"chol(real(S)) @ chol(real(S))', real(S)",
			"sum(eigenvalues(real(A))), trace(real(A))",
			"B' @ (B @ lstsq(B, u) - u), 0",
			"lstsq(A, B), inv(A) @ B",
			"matrix_frac(u, S), u' @ inv(S) @ u",
			"matrix_power(A, 5), A @ A @ A @ A @ A",
			"vec(A @ B @ C), kron(conj(C'), A) @ vec(B)",
			"kron(v, u), vec(outer(u, v))",
			"reshape(vec(B), 4, 3), B",
			"add(outer(A[:, k], B[k, :]) for k in 1..4), A @ B",
			"row_sums(B), B @ ones(3)",
			"column_sums(B), add(B)",
			"B * v, B @ diag(v)",
			"u * B, diag(u) @ B",
			"A * u, A @ diag(u)",
			"differences(cumsum(B)), B[2..4, :]",
			"sum(conv(u, v)), sum(u) * sum(v)",
			"hstack(A, u) @ hstack(u, 2), A @ u + 2 * u",
			"vstack(B, v) @ v, hstack(B @ v, v @ v)",
			"det(block([[S, u], [u', 9]])), det(S) * (9 - u' @ inv(S) @ u)",
			"det(block([[0, u'], [u, S]])), -det(S) * (u' @ inv(S) @ u)",
			"det(block([[A, B], [0, eye(3)]])), det(A)",
			"block([[A, 0], [0, 0]]), hstack(vstack(A, zeros(4)), zeros(5))",
			"sum_squares(u), u' @ u",
			"norm(u, 1), sum(abs(u))",
			"u / u, 1",
			"sqrt(u^2)^2, u * u",
			"exp(u) * exp(-u), 1",
			"maximum(real(u), 0) + minimum(0, real(u)), real(u)",
			"real(u)[argmax(real(u))], sort(real(u))[4]",
		} {
			x, err := lang.ParseExpr(&lang.Source{Text: "near(" + identity + ", 1e-9)"})
			if err != nil {
				t.Fatal(err)
			}
			v, err := e.Eval(t.Context(), x)
			if holds, _ := v.Bool(); err != nil || !holds {
				t.Errorf("with %s, these differ: %s (%v)", draw, identity, err)
			}
		}
	}
}

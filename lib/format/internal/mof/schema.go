// Package mof reads and writes MathOptFormat, the JSON format of JuMP's MathOptInterface
// (B. Legat, O. Dowson, J. D. Garcia and M. Lubin), in its versions 1.x.
package mof

import (
	"encoding/json"

	"github.com/conic-gdp/gdp/lib/model"
)

var coneNames = map[model.ConeKind]string{
	model.SOCone: "SecondOrderCone", model.RSOCone: "RotatedSecondOrderCone",
	model.ExpCone: "ExponentialCone", model.DualExpCone: "DualExponentialCone",
	model.PowCone: "PowerCone", model.DualPowCone: "DualPowerCone",
	model.PSDCone: "PositiveSemidefiniteConeTriangle",
}

type variable struct {
	Name  string   `json:"name"`
	Start *float64 `json:"primal_start,omitzero"`
}

type objective struct {
	Sense    string    `json:"sense"`
	Function *function `json:"function,omitzero"`
}

type constraint struct {
	Name     string    `json:"name,omitzero"`
	Function *function `json:"function"`
	Set      *set      `json:"set"`
}

// function has the members of every kind of function; its Type says which are used.
type function struct {
	Type      string    `json:"type"`
	Name      string    `json:"name,omitzero"`
	Variables []string  `json:"variables,omitzero"`
	Terms     []term    `json:"terms,omitzero"`
	Affine    []term    `json:"affine_terms,omitzero"`
	Quadratic []term    `json:"quadratic_terms,omitzero"`
	Constant  *float64  `json:"constant,omitzero"`
	Constants []float64 `json:"constants,omitzero"`
	Root      *node     `json:"root,omitzero"`
	Rows      []*node   `json:"rows,omitzero"`
	Nodes     []*node   `json:"node_list,omitzero"`
}

// term is a linear or quadratic term, or one of those as the Scalar of a vector's row.
type term struct {
	Coefficient *float64 `json:"coefficient,omitzero"`
	Variable    string   `json:"variable,omitzero"`
	First       string   `json:"variable_1,omitzero"`
	Second      string   `json:"variable_2,omitzero"`
	Output      int      `json:"output_index,omitzero"`
	Scalar      *term    `json:"scalar_term,omitzero"`
}

// node is an operator with its arguments, or a leaf of the type real, variable or node.
type node struct {
	Type  string   `json:"type"`
	Args  []*node  `json:"args,omitzero"`
	Value *float64 `json:"value,omitzero"`
	Name  string   `json:"name,omitzero"`
	Index int      `json:"index,omitzero"`

	open bool // while its arguments are being read
}

type set struct {
	Type       string      `json:"type"`
	Lower      limits      `json:"lower,omitzero"`
	Upper      limits      `json:"upper,omitzero"`
	Table      [][]float64 `json:"table,omitzero"`
	Value      *float64    `json:"value,omitzero"`
	Dimension  int         `json:"dimension,omitzero"`
	Side       int         `json:"side_dimension,omitzero"`
	Rows       int         `json:"row_dim,omitzero"`
	Columns    int         `json:"column_dim,omitzero"`
	Exponent   *float64    `json:"exponent,omitzero"`
	P          *float64    `json:"p,omitzero"`
	Weights    []float64   `json:"weights,omitzero"`
	Set        *set        `json:"set,omitzero"`
	ActivateOn string      `json:"activate_on,omitzero"`
}

// limits is one number, or for a HyperRectangle a list of them, in which null stands for no limit.
type limits []*float64

func (l *limits) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		*l = make(limits, 1)
		return json.Unmarshal(text, &(*l)[0])
	}
	return json.Unmarshal(text, (*[]*float64)(l))
}

func (l limits) MarshalJSON() ([]byte, error) { return json.Marshal(l.only()) }

// only returns the one number, or nil.
func (l limits) only() *float64 {
	if len(l) != 1 {
		return nil
	}
	return l[0]
}

// at returns an entry of the list, or absent for a null.
func (l limits) at(i int, absent float64) float64 {
	if l[i] == nil {
		return absent
	}
	return *l[i]
}

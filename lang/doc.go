// Package lang reads .gdp text. [Parse] gives a syntax tree, [Inspect] walks one, [Format] lays a text out in the
// standard way, and an [Error] points into the text. The package gives no meaning to what it reads: package interp
// does that.
//
// Trees are shallow: a run of operators of one precedence is one node, and Parse refuses anything nested
// deeper than [MaxDepth], so a client may walk a tree by plain recursion. More kinds of node, and more fields, may
// come with later releases.
package lang

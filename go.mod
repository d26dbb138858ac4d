module github.com/conic-gdp/gdp

go 1.26

require gonum.org/v1/gonum v0.17.0

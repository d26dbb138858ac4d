module github.com/conic-gdp/gdp

go 1.26

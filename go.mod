module acorn-solve

go 1.26

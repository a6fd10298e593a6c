// Package config holds the stages from routers' own configurations to their routes, a package each:
//
//	folder, frr, block -> model -> survey -> routing -> show
//
// Package folder finds the files and their vendors. A vendor's reader, such as
// frr, is a table of commands for block and a table of defaults. It makes a
// model, in which pattern has turned expressions into automata; nothing later
// asks which vendor it was. Package survey joins the routers up, routing
// simulates them, and show prints.
//
// The tests here hold all the stages together to the tables that real routers installed.
package config

// Package testkit holds what only the tests, bench and fuzz may use: independent
// references, and the way to the corpus. Its own test checks the direction of
// every import in the module.
package testkit

// Package e2e tests the built program together with real make.
package e2e

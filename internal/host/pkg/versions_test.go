package pkg

import "testing"

func TestABoundAdmitsVersions(t *testing.T) {
	isOlder := func(a, b string) bool { return a < b }
	for bound, want := range map[Bound]string{
		"x>0": "123", "x>=0": "123", "x>2": "3", "x>=2": "23", "x<2": "1", "x<=2": "12", "x=2": "2", "x==2": "2", "x>=1<3": "12", "x*>1<=2": "2",
	} {
		got := ""
		for _, version := range []string{"1", "2", "3"} {
			if bound.Admits(version, isOlder) {
				got += version
			}
		}
		if got != want {
			t.Errorf("%s admits %q, want %q", bound, got, want)
		}
	}
}

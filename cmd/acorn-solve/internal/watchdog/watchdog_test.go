package watchdog

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestWorkGetsAMomentPastTheLimit(t *testing.T) {
	for lasts, want := range map[time.Duration]error{time.Second: nil, time.Minute + 100*time.Millisecond: nil, time.Minute + time.Second: context.DeadlineExceeded} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			done, err := Run(ctx, func() (bool, error) {
				time.Sleep(lasts)
				return true, nil
			})
			if !errors.Is(err, want) || done != (want == nil) {
				t.Errorf("work of %v: %t, %v", lasts, done, err)
			}
			time.Sleep(lasts) // for the work that was left behind
		})
	}
}

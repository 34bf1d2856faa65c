package detach

import (
	"log/slog"
	"log/syslog"
	"strings"
)

// Syslog returns a handler for the daemon facility. An empty socket means the system's.
func Syslog(socket string, level slog.Leveler) slog.Handler {
	return slog.NewTextHandler(&syslogWriter{socket: socket}, &slog.HandlerOptions{
		Level: level,
		ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
			if attr.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return attr
		},
	})
}

// A syslogWriter connects when it has something to say, as syslogd may start late.
type syslogWriter struct {
	socket string
	log    *syslog.Writer
}

func (w *syslogWriter) Write(record []byte) (n int, err error) {
	if w.log == nil {
		network := ""
		if w.socket != "" {
			network = "unixgram"
		}
		if w.log, err = syslog.Dial(network, w.socket, syslog.LOG_DAEMON, "buildflagsd"); err != nil {
			return 0, err
		}
	}
	level, message, _ := strings.Cut(string(record), " ")
	send := w.log.Info
	switch level {
	case "level=ERROR":
		send = w.log.Err
	case "level=WARN":
		send = w.log.Warning
	case "level=DEBUG":
		send = w.log.Debug
	}
	return len(record), send(message)
}

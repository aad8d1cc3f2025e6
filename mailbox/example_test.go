package mailbox_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/cerrojo-go/cerrojo/mailbox"
)

func ExampleBox() {
	ctx := context.Background()
	inbox := mailbox.New[string](mailbox.Unbounded)
	for _, m := range []string{"news: rain", "reply: 42", "news: sun"} {
		if err := inbox.Send(ctx, m); err != nil {
			return
		}
	}
	inbox.Close()

	fmt.Println(inbox.ReceiveIf(ctx, func(m string) bool { return strings.HasPrefix(m, "reply") }))
	for m, err := inbox.Receive(ctx); err == nil; m, err = inbox.Receive(ctx) {
		fmt.Println(m)
	}
	// Output:
	// reply: 42 <nil>
	// news: rain
	// news: sun
}

func ExampleBox_ReceiveMany() {
	rows := mailbox.New[string](mailbox.Unbounded)
	for _, row := range []string{"a", "b", "c"} {
		_ = rows.TrySend(row)
	}
	rows.Close()

	batch := make([]string, 2)
	for {
		n, err := rows.ReceiveMany(context.Background(), batch)
		if err != nil {
			break
		}
		fmt.Println("insert", batch[:n])
	}
	// Output:
	// insert [a b]
	// insert [c]
}

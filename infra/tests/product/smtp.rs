//! The SMTP adapter, against a fake server on loopback.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use adapters::smtp::Smtp;
use futures_util::future::join_all;
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::template::MailKind;
use shared::ports::{Mail, MailError, Mailer, Wording};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Barrier, Notify};

const AT_ONCE: usize = 30;

/// A message's text says what to do with it: `ok`, `silent`, `together`, `hang up`, or a reply.
struct FakeSmtp {
    address: String,
    connections: AtomicUsize,
    commands: Mutex<Vec<String>>,
    together: Barrier,
    has_gone_silent: Notify,
}

impl FakeSmtp {
    async fn start() -> Arc<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let server = Arc::new(Self {
            address: listener.local_addr().unwrap().to_string(),
            connections: 0.into(),
            commands: Mutex::default(),
            together: Barrier::new(AT_ONCE),
            has_gone_silent: Notify::new(),
        });
        let serving = server.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                serving.connections.fetch_add(1, Ordering::Relaxed);
                tokio::spawn(serving.clone().talk(stream));
            }
        });
        server
    }

    async fn talk(self: Arc<Self>, stream: TcpStream) -> std::io::Result<()> {
        let (reader, mut writer) = stream.into_split();
        let mut lines = BufReader::new(reader).lines();
        writer.write_all(b"220 ready\r\n").await?;
        while let Some(command) = lines.next_line().await? {
            self.commands.lock().unwrap().push(command.clone());
            let mut message = String::new();
            if command == "DATA" {
                writer.write_all(b"354 go on\r\n").await?;
                while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                    message += &line;
                }
            }
            let reply = match message.as_str() {
                "" if command.starts_with("EHLO") => "250-fake\r\n250 AUTH PLAIN",
                "" if command.starts_with("AUTH") => "235 welcome",
                "" | "ok" | "hang up" => "250 ok",
                "together" => {
                    self.together.wait().await;
                    "250 ok"
                }
                "silent" => {
                    self.has_gone_silent.notify_one();
                    std::future::pending().await
                }
                reply => reply,
            };
            writer.write_all(format!("{reply}\r\n").as_bytes()).await?;
            if message == "hang up" {
                break;
            }
        }
        Ok(())
    }

    fn mailer(&self) -> Smtp {
        Smtp::new(&format!("smtp://{}", self.address)).unwrap()
    }

    fn take_commands(&self) -> Vec<String> {
        std::mem::take(&mut self.commands.lock().unwrap())
    }
}

async fn send(mailer: &Smtp, message: &str) -> Result<String, MailError> {
    let mail = Mail {
        id: Id::from_bytes([1; 12]),
        location: Id::from_bytes([2; 12]),
        invoice: None,
        contact: None,
        kind: MailKind::Statement,
        from: Email::parse("bills@shop.example.com").unwrap(),
        to: Email::parse("payer@example.com").unwrap(),
        wording: Wording { subject: String::new(), text: String::new(), html: String::new() },
        attachments: Vec::new(),
    };
    mailer.send(&mail, message.into()).await
}

#[tokio::test]
async fn many_mails_go_at_once_over_kept_connections_and_a_silent_one_holds_up_none() {
    let server = FakeSmtp::start().await;
    let mailer = server.mailer();
    let others = async {
        server.has_gone_silent.notified().await;
        for _ in 0..2 {
            let answers = join_all((0..AT_ONCE).map(|_| send(&mailer, "together"))).await;
            assert!(answers.iter().all(Result::is_ok), "{answers:?}");
        }
    };
    tokio::select! {
        answer = send(&mailer, "silent") => panic!("{answer:?}"),
        () = others => {}
    }
    // The silent one has been given up, and its connection must not come back.
    send(&mailer, "ok").await.unwrap();
    assert_eq!(server.connections.load(Ordering::Relaxed), 1 + AT_ONCE);
}

#[tokio::test]
async fn a_kept_connection_that_the_server_has_ended_costs_no_try() {
    let server = FakeSmtp::start().await;
    let mailer = server.mailer();
    send(&mailer, "hang up").await.unwrap();
    send(&mailer, "ok").await.unwrap();
    assert_eq!(server.connections.load(Ordering::Relaxed), 2);
}

#[tokio::test]
async fn only_a_refusal_of_the_recipient_or_the_content_is_final() {
    let server = FakeSmtp::start().await;
    let mailer = server.mailer();
    for (reply, expected) in [
        ("550 5.1.1 No such user", "rejected"),
        ("552 5.2.2 Mailbox over quota", "rejected"),
        ("552 5.3.4 Message size exceeds the limit", "rejected"),
        ("554 5.6.0 Malformed message", "rejected"),
        ("554 5.7.1 Relay access denied", "failed"),
        ("553 5.1.8 Sender address rejected", "failed"),
        ("554 Message rejected: Email address is not verified", "failed"),
        ("550 5.4.5 Daily user sending limit exceeded", "failed"),
        ("451 4.3.0 Could not generate an id", "failed"),
        ("450 4.7.1 <rate@example.com>: Greylisted", "failed"),
        ("452 4.2.2 Mailbox over quota", "failed"),
        ("454 Throttling failure: Maximum sending rate exceeded", "throttled"),
        ("451 4.7.1 Daily quota used up", "throttled"),
        ("421 4.7.0 Too many connections", "throttled"),
        ("432 4.3.2 Concurrent connections limit exceeded", "throttled"),
    ] {
        let verdict = match send(&mailer, reply).await.unwrap_err() {
            MailError::Rejected(_) => "rejected",
            MailError::Failed(_) => "failed",
            MailError::Throttled(_) => "throttled",
        };
        assert_eq!(verdict, expected, "{reply}");
    }
}

#[tokio::test]
async fn it_greets_by_name_and_sends_no_password_where_starttls_is_missing() {
    let server = FakeSmtp::start().await;
    let mailer =
        |rest: &str| Smtp::new(&format!("smtp://u:p%40@{}{rest}", server.address)).unwrap();
    send(&mailer(""), "ok").await.unwrap();
    assert_eq!(server.take_commands()[..2], ["EHLO shop.example.com", "AUTH PLAIN AHUAcEA="]);

    let refusal = send(&mailer("/own.example.com?tls=required"), "ok").await.unwrap_err();
    assert!(matches!(&refusal, MailError::Failed(why) if why.contains("STARTTLS")), "{refusal}");
    assert_eq!(server.take_commands(), ["EHLO own.example.com"]);
}

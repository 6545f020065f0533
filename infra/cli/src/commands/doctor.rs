//! `duebook doctor`.

use std::collections::BTreeSet;
use std::process::ExitCode;

use adapters::stack::Stack;
use anyhow::Result;
use clap::Args;
use shared::jobs::health;

/// A sweep runs every 15 minutes, so a job this late has been missed by one.
const LATE_MINUTES: i64 = 20;

#[derive(Args)]
pub struct Doctor {
    /// The stack's name. Uses the AWS credentials and region of the environment
    #[arg(long, value_name = "NAME")]
    stack: String,
}

enum Finding {
    Fine(String),
    /// What is wrong, and what to do about it.
    Problem(String),
}

fn finding(is_fine: bool, if_fine: impl Into<String>, if_not: impl Into<String>) -> Finding {
    if is_fine { Finding::Fine(if_fine.into()) } else { Finding::Problem(if_not.into()) }
}

impl Doctor {
    pub async fn run(self) -> Result<ExitCode> {
        let stack = Stack::find(&self.stack).await?;
        let checks = [
            ("the stack", deployment(&stack)),
            ("the SES account", account(&stack).await),
            ("the sender", sender(&stack).await),
            ("the jobs", jobs(&stack, &self.stack).await),
            ("the dead-letter queue", dead_letters(&stack).await),
        ];
        let mut problems = 0;
        for (subject, findings) in checks {
            let findings = findings.unwrap_or_else(|error| {
                vec![Finding::Problem(format!("Could not check {subject}: {error}"))]
            });
            for finding in findings {
                match finding {
                    Finding::Fine(message) => println!("ok     {message}"),
                    Finding::Problem(message) => {
                        println!("WRONG  {message}");
                        problems += 1;
                    }
                }
            }
        }
        match problems {
            0 => println!("\nNothing is wrong."),
            _ => println!("\nProblems found: {problems}."),
        }
        Ok(if problems == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

fn deployment(stack: &Stack) -> Result<Vec<Finding>> {
    Ok(vec![finding(
        ["CREATE_COMPLETE", "UPDATE_COMPLETE"].contains(&stack.status.as_str()),
        format!("The stack is deployed at {}", stack.output("BaseUrl")?),
        format!(
            "The stack is in the state {}. Its events in the CloudFormation console say why.",
            stack.status
        ),
    )])
}

async fn account(stack: &Stack) -> Result<Vec<Finding>> {
    let account = stack.ses_account().await?;
    let configured: u32 = stack.output("MailRate")?.parse()?;
    let allowed = account.rate.unwrap_or(configured);
    Ok(vec![
        finding(
            !account.in_sandbox,
            "SES has given this account production access.",
            "SES has this account in its sandbox, so mail reaches only verified addresses, 200 a day. \
             Request production access in the SES console.",
        ),
        finding(
            account.can_send,
            "SES lets this account send.",
            "SES has paused this account's mail. Open the reputation page of the SES console.",
        ),
        finding(
            configured <= allowed,
            format!("MailRate is {configured} a second, and SES allows {allowed}."),
            format!(
                "MailRate is {configured} a second, but SES allows {allowed}. Deploy again with MailRate={allowed}."
            ),
        ),
    ])
}

/// SES sends from an address if it, its domain or a domain above that is verified.
async fn sender(stack: &Stack) -> Result<Vec<Finding>> {
    let sender = stack.output("Sender")?;
    let domain = sender.rsplit('@').next().unwrap_or_default();
    let domains = std::iter::successors(Some(domain), |domain| Some(domain.split_once('.')?.1))
        .filter(|domain| domain.contains('.'));
    let mut advice = format!(
        "SES does not know {sender}. Deploy again with CreateIdentity=domain, or verify it in the SES console."
    );
    for identity in std::iter::once(sender).chain(domains) {
        match stack.is_verified(identity).await? {
            Some(true) => {
                return Ok(vec![Finding::Fine(format!("The sender {sender} is verified."))]);
            }
            Some(false) if identity == sender => {
                advice = format!("Open the link that SES mailed to {sender}.")
            }
            Some(false) => {
                advice = format!(
                    "Add the DKIM records for {identity}, which the SES console shows, to its DNS."
                )
            }
            None => {}
        }
    }
    Ok(vec![Finding::Problem(format!("The sender is not verified, so no mail can go. {advice}"))])
}

async fn jobs(stack: &Stack, name: &str) -> Result<Vec<Finding>> {
    let health = health(&stack.app()?).await?;
    let list = |locations: &[String]| {
        Vec::from_iter(BTreeSet::from_iter(locations.iter().map(String::as_str))).join(", ")
    };
    let minutes = health.delay.as_mins();
    Ok(vec![
        finding(
            health.parked.is_empty(),
            "No job is parked.",
            format!(
                "Jobs that failed for good and are parked: {}. \
                 With the keys of location {}, read GET /v2/failedjobs, and retry or dismiss each.",
                health.parked.len(),
                list(&health.parked)
            ),
        ),
        finding(
            minutes < LATE_MINUTES,
            "Jobs run on time.",
            format!(
                "A job has been due for {minutes} minutes. \
                 Read the worker's log; if it is only working off mail, raise MailRate."
            ),
        ),
        finding(
            health.paused.is_empty(),
            "No merchant's mail is paused.",
            format!(
                "Bounces or complaints have paused the mail of location {}. \
                 Once its addresses are cleaned up, run: duebook merchant resume LOCATION --stack {name}",
                list(&health.paused)
            ),
        ),
    ])
}

async fn dead_letters(stack: &Stack) -> Result<Vec<Finding>> {
    let count = stack.dead_letters().await?;
    Ok(vec![finding(
        count == 0,
        "The dead-letter queue is empty.",
        format!(
            "Messages in the dead-letter queue: {count}. Read them at {}, mend the cause, then purge it.",
            stack.output("DeadLetterQueueUrl")?
        ),
    )])
}

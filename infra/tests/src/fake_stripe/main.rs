//! The fake Stripe in a process of its own. It prints its address, and serves until it is killed.

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let stripe = duebook_tests::fake_stripe::FakeStripe::start().await;
    println!("{}", stripe.url);
    std::future::pending().await
}

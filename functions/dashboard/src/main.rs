#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), web::lambda::Error> {
    let app = adapters::environment::start_function().await?;
    web::lambda::run(duebook_dashboard::routes(), app).await
}

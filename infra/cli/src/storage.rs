//! The table and the bucket: embedded in the data folder, or on AWS.

use std::sync::Arc;

use adapters::environment;
use anyhow::Result;
use shared::ports::Files;

use crate::embedded::{EmbeddedDynamo, EmbeddedS3, Interceptor};
use crate::folder::Folder;

#[derive(Clone)]
pub struct Embedded {
    pub dynamo: EmbeddedDynamo,
    pub s3: EmbeddedS3,
}

pub struct Storage {
    pub table: adapters::DynamoTable,
    pub files: Arc<dyn Files>,
    pub embedded: Option<Embedded>,
}

impl Storage {
    pub async fn open(
        folder: &Folder,
        origin: &str,
        on_aws: Option<(String, String)>,
        interceptor: Option<Interceptor>,
    ) -> Result<Self> {
        if let Some((table, bucket)) = on_aws {
            let aws = environment::aws().await;
            let table = environment::table(&aws, table);
            table.create().await?;
            return Ok(Self {
                table,
                files: Arc::new(environment::bucket(&aws, bucket)),
                embedded: None,
            });
        }
        let dynamo = EmbeddedDynamo::open(&folder.join("table.sqlite"), interceptor)?;
        let s3 = EmbeddedS3::open(folder.join("objects"), folder.secret_for("s3"))?;
        Ok(Self {
            table: dynamo.table().await?,
            files: Arc::new(s3.files(origin)),
            embedded: Some(Embedded { dynamo, s3 }),
        })
    }
}

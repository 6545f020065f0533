//! Creates the table where CloudFormation does not. `template.yaml` declares the same one.

use std::time::Duration;

use aws_sdk_dynamodb::client::Waiters;
use aws_sdk_dynamodb::error::BuildError;
use aws_sdk_dynamodb::operation::create_table::CreateTableError;
use aws_sdk_dynamodb::operation::create_table::builders::CreateTableFluentBuilder;
use aws_sdk_dynamodb::types::{
    AttributeDefinition, BillingMode, GlobalSecondaryIndex, KeySchemaElement, KeyType, Projection,
    ProjectionType, ScalarAttributeType, TimeToLiveSpecification,
};
use shared::{Error, Result};

use super::DynamoTable;
use super::item::{DUE_AT, DUE_SHARD, EXPIRES, PARTITION, SORT};
use crate::fault;

pub const DUE_INDEX: &str = "due";

impl DynamoTable {
    /// Does nothing if the table exists.
    pub async fn create(&self) -> Result<()> {
        let invalid = |error: BuildError| Error::fault("CreateTable", error);
        match self.definition().map_err(invalid)?.send().await {
            Err(error)
                if error
                    .as_service_error()
                    .is_some_and(CreateTableError::is_resource_in_use_exception) =>
            {
                return Ok(());
            }
            created => created.map_err(|error| fault("CreateTable", &error))?,
        };
        let exists = self
            .client
            .wait_until_table_exists()
            .table_name(&self.name)
            .wait(Duration::from_mins(5));
        exists.await.map_err(|error| Error::fault("waiting for the new table", error))?;
        let expiry =
            TimeToLiveSpecification::builder().attribute_name(EXPIRES).enabled(true).build();
        let call = self
            .client
            .update_time_to_live()
            .table_name(&self.name)
            .time_to_live_specification(expiry.map_err(invalid)?);
        call.send().await.map(drop).map_err(|error| fault("UpdateTimeToLive", &error))
    }

    fn definition(&self) -> Result<CreateTableFluentBuilder, BuildError> {
        let keys = |hash, range| -> Result<Vec<_>, BuildError> {
            let key = |name, kind| {
                KeySchemaElement::builder().attribute_name(name).key_type(kind).build()
            };
            Ok(vec![key(hash, KeyType::Hash)?, key(range, KeyType::Range)?])
        };
        let index = GlobalSecondaryIndex::builder()
            .index_name(DUE_INDEX)
            .set_key_schema(Some(keys(DUE_SHARD, DUE_AT)?))
            .projection(Projection::builder().projection_type(ProjectionType::KeysOnly).build());
        let mut table = (self.client.create_table().table_name(&self.name))
            .billing_mode(BillingMode::PayPerRequest)
            .set_key_schema(Some(keys(PARTITION, SORT)?))
            .global_secondary_indexes(index.build()?);
        for name in [PARTITION, SORT, DUE_SHARD, DUE_AT] {
            let kind = if name == DUE_AT { ScalarAttributeType::N } else { ScalarAttributeType::S };
            table = table.attribute_definitions(
                AttributeDefinition::builder().attribute_name(name).attribute_type(kind).build()?,
            );
        }
        Ok(table)
    }
}

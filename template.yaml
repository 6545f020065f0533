AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: duebook, invoices that get paid by link. See docs/deploy.md and docs/operate.md.

Parameters:
  Sender:
    Type: String
    Description: The address that all mail comes from, such as invoices@example.com
    AllowedPattern: ^[^@\s]+@[^@\s]+\.[^@\s]+$
  AlarmEmail:
    Type: String
    Description: The address that alarms go to
    AllowedPattern: ^[^@\s]+@[^@\s]+\.[^@\s]+$
  CreateIdentity:
    Type: String
    Description: Register the sender's address or its domain with SES. Choose none if SES knows it already
    AllowedValues: [none, address, domain]
    Default: none
  MailRate:
    Type: String
    Description: Mails a second that SES allows this account
    AllowedPattern: ^[1-9][0-9]{0,4}$
    Default: "1"
  AllowTestLocations:
    Type: String
    Description: Let test merchants be created, whose invoices are paid with test cards
    AllowedValues: ["false", "true"]
    Default: "false"
  Architecture:
    Type: String
    Description: It must match the build
    AllowedValues: [x86_64, arm64]
    Default: x86_64
  MemoryMegabytes:
    Type: Number
    Description: Of each function. Lambda gives processor time in proportion. See docs/performance.md
    MinValue: 256
    MaxValue: 10240
    Default: 256
  DomainName:
    Type: String
    Description: Optional. A host name of your own, such as pay.example.com
    AllowedPattern: ^([a-z0-9-]+(\.[a-z0-9-]+)+)?$
    Default: ""
  CertificateArn:
    Type: String
    Description: The ACM certificate for DomainName, in this region
    Default: ""
  BaseUrl:
    Type: String
    Description: Optional. The address that links start with, if a proxy or CDN stands in front
    AllowedPattern: ^(https?://[^\s?#]+)?$
    Default: ""
  RequestsPerSecond:
    Type: Number
    Description: API Gateway answers 429 above this rate
    MinValue: 1
    Default: 100
  RequestBurst:
    Type: Number
    MinValue: 1
    Default: 200
  LogRetentionDays:
    Type: Number
    AllowedValues: [7, 14, 30, 90, 180, 365, 731]
    Default: 30
  RestoredStreamArn:
    Type: String
    Description: Only after a restore. The stream of the restored table, which the stack then uses
    AllowedPattern: ^(arn:[^/]+:table/[^/]+/stream/.+)?$
    Default: ""

Rules:
  DomainNeedsCertificate:
    RuleCondition: !Not [!Equals [!Ref DomainName, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref CertificateArn, ""]]
        AssertDescription: DomainName needs CertificateArn

Conditions:
  HasDomain: !Not [!Equals [!Ref DomainName, ""]]
  HasBaseUrl: !Not [!Equals [!Ref BaseUrl, ""]]
  HasIdentity: !Not [!Equals [!Ref CreateIdentity, none]]
  IdentityIsDomain: !Equals [!Ref CreateIdentity, domain]
  IsRestored: !Not [!Equals [!Ref RestoredStreamArn, ""]]

Globals:
  Function:
    Runtime: provided.al2023
    Handler: bootstrap
    Architectures: [!Ref Architecture]
    MemorySize: !Ref MemoryMegabytes
    # API Gateway waits 29 seconds.
    Timeout: 28
    LoggingConfig:
      LogGroup: !Ref Logs
    Environment:
      Variables:
        AWS_LAMBDA_HTTP_IGNORE_STAGE_IN_PATH: "true"
        DUEBOOK_TABLE: !If [IsRestored, !Select [1, !Split [/, !Sub "${RestoredStreamArn}/"]], !Ref Table]
        DUEBOOK_BUCKET: !Ref Bucket
        DUEBOOK_TEST_LOCATIONS: !Ref AllowTestLocations
        # A routed function that named the API would be a cycle. When this is empty, it takes the
        # domain and stage of each request.
        DUEBOOK_BASE_URL: !If [HasBaseUrl, !Ref BaseUrl, !If [HasDomain, !Sub "https://${DomainName}", ""]]

Resources:
  # Data. Deleting the stack keeps all three.

  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
        - {AttributeName: due_shard, AttributeType: S}
        - {AttributeName: due_at, AttributeType: "N"}
      KeySchema:
        - {AttributeName: pk, KeyType: HASH}
        - {AttributeName: sk, KeyType: RANGE}
      GlobalSecondaryIndexes:
        - IndexName: due
          KeySchema:
            - {AttributeName: due_shard, KeyType: HASH}
            - {AttributeName: due_at, KeyType: RANGE}
          Projection: {ProjectionType: KEYS_ONLY}
      StreamSpecification: {StreamViewType: KEYS_ONLY}
      TimeToLiveSpecification: {AttributeName: expires, Enabled: true}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}

  Bucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      # A deleted file can be brought back for as long as the table can.
      VersioningConfiguration: {Status: Enabled}
      LifecycleConfiguration:
        Rules:
          - Status: Enabled
            ExpiredObjectDeleteMarker: true
            NoncurrentVersionExpiration: {NoncurrentDays: 35}
            AbortIncompleteMultipartUpload: {DaysAfterInitiation: 1}
          - Status: Enabled
            Prefix: staging/
            ExpirationInDays: 1
            NoncurrentVersionExpiration: {NoncurrentDays: 1}
      # A presigned upload may come from any page: its signature is what allows it.
      CorsConfiguration:
        CorsRules:
          - {AllowedMethods: [PUT], AllowedOrigins: ["*"], AllowedHeaders: [content-type]}

  Secret:
    Type: AWS::SecretsManager::Secret
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      Description: Encrypts the gateway keys, signing keys and passwords in duebook's table. Never change it.
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  BucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: !Ref Bucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt Bucket.Arn, !Sub "${Bucket.Arn}/*"]
            Condition: {Bool: {aws:SecureTransport: "false"}}

  # The API.

  Api:
    Type: AWS::Serverless::Api
    Properties:
      Name: !Ref AWS::StackName
      StageName: Prod
      # Without it, SAM adds a second stage.
      OpenApiVersion: 3.0.1
      EndpointConfiguration: {Type: REGIONAL}
      BinaryMediaTypes: ["*~1*"]
      MethodSettings:
        - HttpMethod: "*"
          ResourcePath: /*
          ThrottlingRateLimit: !Ref RequestsPerSecond
          ThrottlingBurstLimit: !Ref RequestBurst
      GatewayResponses:
        THROTTLED:
          ResponseTemplates:
            application/json: '{"name":"Too Many Requests","message":"Too many requests a second. Try again.","code":0,"status":429,"error":{"code":"system","message":"Too many requests a second. Try again.","fieldErrors":[]}}'

  Domain:
    Type: AWS::ApiGateway::DomainName
    Condition: HasDomain
    Properties:
      DomainName: !Ref DomainName
      RegionalCertificateArn: !Ref CertificateArn
      EndpointConfiguration: {Types: [REGIONAL]}
      SecurityPolicy: TLS_1_2

  DomainMapping:
    Type: AWS::ApiGateway::BasePathMapping
    Condition: HasDomain
    Properties:
      DomainName: !Ref Domain
      RestApiId: !Ref Api
      Stage: !Ref Api.Stage

  # One function for each group of endpoints. Each route takes any method, so that the router
  # answers 404, 405 and OPTIONS itself. A grant on the table's ARN and a star also covers its
  # index, its stream, and a restored table whose name starts with its name. Without s3:ListBucket,
  # S3 answers 403 for a missing key.

  InvoicesFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/invoices/
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${Bucket.Arn}/staging/*
                - !Sub ${Bucket.Arn}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub ${Bucket.Arn}/files/*
                - !Sub ${Bucket.Arn}/staging/*
            - Effect: Allow
              Action: s3:DeleteObject
              Resource:
                - !Sub ${Bucket.Arn}/files/*
                - !Sub ${Bucket.Arn}/staging/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt Bucket.Arn
      Events:
        All:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices"}
        One:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}"}
        Action:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/{proxy+}"}
        SelfLink:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoice/view"}
        CreditNotes:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/creditnotes"}
        CreditNote:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/creditnotes/{id}"}
        AllRecurring:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/recurringinvoices"}
        Recurring:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/recurringinvoices/{id}"}

  FilesFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/files/
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub ${Bucket.Arn}/staging/*
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub ${Bucket.Arn}/files/*
                - !Sub ${Bucket.Arn}/staging/*
                - !Sub ${Bucket.Arn}/logos/*
            - Effect: Allow
              Action: s3:DeleteObject
              Resource:
                - !Sub ${Bucket.Arn}/files/*
                - !Sub ${Bucket.Arn}/staging/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt Bucket.Arn
      Events:
        Storage:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/productfiles"}
        OneStorage:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/productfiles/{id}"}
        Uploads:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/uploads"}
        Files:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/files"}
        OneFile:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/files/{file_id}"}
        Logo:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoicesettings/{id}/logo"}

  PaymentsFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/payments/
      Environment:
        Variables:
          DUEBOOK_SECRET: !Ref Secret
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${Bucket.Arn}/staging/*
                - !Sub ${Bucket.Arn}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource: !Sub ${Bucket.Arn}/staging/*
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !Ref Secret
      Events:
        All:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/transactions"}
        One:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/transactions/{id}"}
        StripeParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/stripe"}
        Stripe:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/stripe/{id}"}

  AccountsFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/accounts/
      Environment:
        Variables:
          DUEBOOK_SECRET: !Ref Secret
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${Bucket.Arn}/staging/*
                - !Sub ${Bucket.Arn}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource: !Sub ${Bucket.Arn}/staging/*
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !Ref Secret
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/{proxy+}"}
        SelfLinkParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoice"}
        SettingsParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoicesettings"}
        Settings:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoicesettings/{id}"}
        SettingsAction:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoicesettings/{id}/{proxy+}"}
        Description:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/openapi.json"}
        Docs:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/docs"}

  ReportsFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/reports/
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${Bucket.Arn}/staging/*
                - !Sub ${Bucket.Arn}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub ${Bucket.Arn}/staging/*
                - !Sub ${Bucket.Arn}/imports/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt Bucket.Arn
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/reports"}
        Reports:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/reports/{proxy+}"}
        Imports:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/imports"}
        Import:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/imports/{id}"}

  DocumentsFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/documents/
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:GetItem, dynamodb:Query, dynamodb:PutItem]
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${Bucket.Arn}/logos/*
                - !Sub ${Bucket.Arn}/snapshots/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt Bucket.Arn
      Events:
        Pdf:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/invoice.pdf"}
        Xml:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/invoice.xml"}
        OthersParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/documents"}
        Others:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/documents/{proxy+}"}
        ApiPdf:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/pdf"}
        ApiXml:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/xml"}
        Statement:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/reports/statement.pdf"}
        DashboardParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/dashboard/documents"}
        Dashboard:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/dashboard/documents/{proxy+}"}

  PayFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/pay/
      Environment:
        Variables:
          DUEBOOK_SECRET: !Ref Secret
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:PutItem, dynamodb:ConditionCheckItem]
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${Bucket.Arn}/files/*
                - !Sub ${Bucket.Arn}/logos/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt Bucket.Arn
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !Ref Secret
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/{proxy+}"}
        Page:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice"}
        Parent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}"}
        Action:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/{proxy+}"}

  DashboardFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/dashboard/
      Environment:
        Variables:
          DUEBOOK_SECRET: !Ref Secret
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${Bucket.Arn}/staging/*
                - !Sub ${Bucket.Arn}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub ${Bucket.Arn}/files/*
                - !Sub ${Bucket.Arn}/staging/*
                - !Sub ${Bucket.Arn}/logos/*
                - !Sub ${Bucket.Arn}/imports/*
            - Effect: Allow
              Action: s3:DeleteObject
              Resource:
                - !Sub ${Bucket.Arn}/files/*
                - !Sub ${Bucket.Arn}/staging/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt Bucket.Arn
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !Ref Secret
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/dashboard"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/dashboard/{proxy+}"}

  QuadernoFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/quaderno/
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub ${Bucket.Arn}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource: !Sub ${Bucket.Arn}/files/*
            - Effect: Allow
              Action: s3:DeleteObject
              Resource: !Sub ${Bucket.Arn}/files/*
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/api"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/api/{proxy+}"}

  SimplifyFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/simplify/
      Environment:
        Variables:
          DUEBOOK_SECRET: !Ref Secret
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub ${Bucket.Arn}/snapshots/*
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !Ref Secret
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v1"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v1/{proxy+}"}

  KvassFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/kvass/
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${Table.Arn}*
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub ${Bucket.Arn}/snapshots/*
      Events:
        Invoices:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/invoices"}
        InvoicesRest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/invoices/{proxy+}"}
        Users:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/users"}
        UsersRest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/users/{proxy+}"}
        Issuers:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/issuers"}
        IssuersRest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/issuers/{proxy+}"}
        Payments:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/payments"}
        PaymentsRest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/payments/{proxy+}"}

  # The worker, and what wakes it.

  WorkerFunction:
    Type: AWS::Serverless::Function
    Properties:
      # Fixed, so that the Scheduler's role can name it without a cycle.
      FunctionName: !Sub ${AWS::StackName}-worker
      CodeUri: target/lambda/worker/
      # A job's lease must outlast it.
      Timeout: 300
      Role: !GetAtt WorkerRole.Arn
      Environment:
        Variables:
          DUEBOOK_BASE_URL: !If
            - HasBaseUrl
            - !Ref BaseUrl
            - !If [HasDomain, !Sub "https://${DomainName}", !Sub "https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}/Prod"]
          DUEBOOK_STACK: !Ref AWS::StackName
          DUEBOOK_SECRET: !Ref Secret
          DUEBOOK_SENDER: !Ref Sender
          DUEBOOK_MAIL_RATE: !Ref MailRate
          DUEBOOK_CONFIGURATION_SET: !Ref ConfigurationSet
          DUEBOOK_SCHEDULE_GROUP: !Ref Schedules
          DUEBOOK_SCHEDULER_ROLE_ARN: !GetAtt SchedulerRole.Arn
          DUEBOOK_WORKER_ARN: !Sub arn:${AWS::Partition}:lambda:${AWS::Region}:${AWS::AccountId}:function:${AWS::StackName}-worker
          DUEBOOK_DEAD_LETTER_ARN: !GetAtt DeadLetters.Arn
      Events:
        NewJobs:
          Type: DynamoDB
          Properties:
            Stream: !If [IsRestored, !Ref RestoredStreamArn, !GetAtt Table.StreamArn]
            StartingPosition: TRIM_HORIZON
            BatchSize: 10
            ParallelizationFactor: 4
            MaximumRetryAttempts: 3
            FunctionResponseTypes: [ReportBatchItemFailures]
            DestinationConfig:
              OnFailure: {Destination: !GetAtt DeadLetters.Arn}
            # New jobs only, so that the worker's own leases do not wake it.
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"pk": {"S": [{"prefix": "job#"}]}}}}'
        Reports:
          Type: SQS
          Properties:
            Queue: !GetAtt MailReports.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]

  WorkerFailures:
    Type: AWS::Lambda::EventInvokeConfig
    Properties:
      FunctionName: !Ref WorkerFunction
      Qualifier: $LATEST
      DestinationConfig:
        OnFailure: {Destination: !GetAtt DeadLetters.Arn}

  # Written out, because SAM's own roles may read every stream and queue of the account.
  WorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}
      Policies:
        - PolicyName: worker
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt Logs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:GetItem
                  - dynamodb:BatchGetItem
                  - dynamodb:Query
                  - dynamodb:PutItem
                  - dynamodb:DeleteItem
                  - dynamodb:ConditionCheckItem
                Resource: !Sub ${Table.Arn}*
              - Effect: Allow
                Action:
                  - dynamodb:DescribeStream
                  - dynamodb:GetRecords
                  - dynamodb:GetShardIterator
                  - dynamodb:ListStreams
                Resource: !Sub ${Table.Arn}*
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${Bucket.Arn}/files/*
                  - !Sub ${Bucket.Arn}/logos/*
                  - !Sub ${Bucket.Arn}/imports/*
                  - !Sub ${Bucket.Arn}/snapshots/*
              - Effect: Allow
                Action: s3:PutObject
                Resource: !Sub ${Bucket.Arn}/snapshots/*
              - Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub ${Bucket.Arn}/files/*
                  - !Sub ${Bucket.Arn}/staging/*
                  - !Sub ${Bucket.Arn}/logos/*
                  - !Sub ${Bucket.Arn}/imports/*
                  - !Sub ${Bucket.Arn}/snapshots/*
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt Bucket.Arn
              - Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !Ref Secret
              - Effect: Allow
                Action: scheduler:CreateSchedule
                Resource: !Sub arn:${AWS::Partition}:scheduler:${AWS::Region}:${AWS::AccountId}:schedule/${Schedules}/*
              - Effect: Allow
                Action: iam:PassRole
                Resource: !GetAtt SchedulerRole.Arn
              - Effect: Allow
                Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
                Resource: !GetAtt MailReports.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt DeadLetters.Arn
              # Any identity, because the sender may be verified through a parent domain, and SES's
              # sandbox also checks the recipient's. The condition is what limits it.
              - Effect: Allow
                Action: [ses:SendEmail, ses:SendRawEmail]
                Resource:
                  - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
                  - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/${ConfigurationSet}
                Condition:
                  StringEqualsIgnoreCaseIfExists: {ses:FromAddress: !Ref Sender}

  Schedules:
    Type: AWS::Scheduler::ScheduleGroup

  SchedulerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: sts:AssumeRole
            Principal: {Service: scheduler.amazonaws.com}
            Condition: {StringEquals: {aws:SourceAccount: !Ref AWS::AccountId}}
      Policies:
        - PolicyName: wake
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: lambda:InvokeFunction
                Resource: !Sub arn:${AWS::Partition}:lambda:${AWS::Region}:${AWS::AccountId}:function:${AWS::StackName}-worker
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt DeadLetters.Arn

  Sweep:
    Type: AWS::Scheduler::Schedule
    Properties:
      GroupName: !Ref Schedules
      ScheduleExpression: rate(15 minutes)
      FlexibleTimeWindow: {Mode: "OFF"}
      Target:
        Arn: !GetAtt WorkerFunction.Arn
        RoleArn: !GetAtt SchedulerRole.Arn
        Input: '{"wake":"sweep"}'
        DeadLetterConfig: {Arn: !GetAtt DeadLetters.Arn}

  DeadLetters:
    Type: AWS::SQS::Queue
    Properties:
      MessageRetentionPeriod: 1209600
      SqsManagedSseEnabled: true

  # Mail, and SES's reports on it.

  Identity:
    Type: AWS::SES::EmailIdentity
    Condition: HasIdentity
    Properties:
      EmailIdentity: !If [IdentityIsDomain, !Select [1, !Split ["@", !Ref Sender]], !Ref Sender]

  ConfigurationSet:
    Type: AWS::SES::ConfigurationSet
    Properties:
      ReputationOptions: {ReputationMetricsEnabled: true}

  MailEvents:
    Type: AWS::SES::ConfigurationSetEventDestination
    DependsOn: MailTopicPolicy
    Properties:
      ConfigurationSetName: !Ref ConfigurationSet
      EventDestination:
        Enabled: true
        MatchingEventTypes: [bounce, complaint, delivery]
        SnsDestination: {TopicARN: !Ref MailTopic}

  MailTopic:
    Type: AWS::SNS::Topic

  MailTopicPolicy:
    Type: AWS::SNS::TopicPolicy
    Properties:
      Topics: [!Ref MailTopic]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: sns:Publish
            Principal: {Service: ses.amazonaws.com}
            Resource: !Ref MailTopic
            Condition: {StringEquals: {aws:SourceAccount: !Ref AWS::AccountId}}

  MailSubscription:
    Type: AWS::SNS::Subscription
    Properties:
      TopicArn: !Ref MailTopic
      Protocol: sqs
      Endpoint: !GetAtt MailReports.Arn
      RawMessageDelivery: true

  MailReports:
    Type: AWS::SQS::Queue
    Properties:
      # A report must not overtake the worker's own record of the mail.
      DelaySeconds: 5
      # Six times the worker's time-out.
      VisibilityTimeout: 1800
      SqsManagedSseEnabled: true
      RedrivePolicy: {deadLetterTargetArn: !GetAtt DeadLetters.Arn, maxReceiveCount: 4}

  MailReportsPolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref MailReports]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: sqs:SendMessage
            Principal: {Service: sns.amazonaws.com}
            Resource: !GetAtt MailReports.Arn
            Condition: {ArnEquals: {aws:SourceArn: !Ref MailTopic}}

  # Logs and alarms. docs/operate.md says what to do about each.

  Logs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  Alarms:
    Type: AWS::SNS::Topic
    Properties:
      Subscription:
        - {Protocol: email, Endpoint: !Ref AlarmEmail}

  ApiErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Requests fail, or an HTTP function crashes or is throttled.
      Namespace: AWS/ApiGateway
      MetricName: 5XXError
      Dimensions:
        - {Name: ApiName, Value: !Ref AWS::StackName}
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  WorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The worker fails or times out.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions:
        - {Name: FunctionName, Value: !Ref WorkerFunction}
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  WorkerThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The worker is refused by the account's concurrency limit.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions:
        - {Name: FunctionName, Value: !Ref WorkerFunction}
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  StreamLagAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: New invoices and receipts wait more than five minutes.
      Namespace: AWS/Lambda
      MetricName: IteratorAge
      Dimensions:
        - {Name: FunctionName, Value: !Ref WorkerFunction}
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 300000
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  DeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A wake-up or a report from SES failed for good.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions:
        - {Name: QueueName, Value: !GetAtt DeadLetters.QueueName}
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  ParkedJobsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A job failed for good.
      Namespace: duebook
      MetricName: ParkedJobs
      Dimensions:
        - {Name: Stack, Value: !Ref AWS::StackName}
      Statistic: Maximum
      Period: 900
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: ignore
      AlarmActions: [!Ref Alarms]

  PausedLocationsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Bounces or complaints have paused a merchant's mail.
      Namespace: duebook
      MetricName: PausedLocations
      Dimensions:
        - {Name: Stack, Value: !Ref AWS::StackName}
      Statistic: Maximum
      Period: 900
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: ignore
      AlarmActions: [!Ref Alarms]

  JobDelayAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Jobs are 20 minutes late, or the sweep does not run.
      Namespace: duebook
      MetricName: JobDelay
      Dimensions:
        - {Name: Stack, Value: !Ref AWS::StackName}
      Statistic: Maximum
      Period: 900
      EvaluationPeriods: 3
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1200
      TreatMissingData: breaching
      AlarmActions: [!Ref Alarms]

  BounceRateAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The account nears the 5% of bounces at which SES reviews it.
      Namespace: AWS/SES
      MetricName: Reputation.BounceRate
      Statistic: Maximum
      Period: 3600
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 0.04
      TreatMissingData: ignore
      AlarmActions: [!Ref Alarms]

  ComplaintRateAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The account nears the 0.1% of complaints at which SES reviews it.
      Namespace: AWS/SES
      MetricName: Reputation.ComplaintRate
      Statistic: Maximum
      Period: 3600
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 0.0008
      TreatMissingData: ignore
      AlarmActions: [!Ref Alarms]

Outputs:
  BaseUrl:
    Description: Where the API and the pay pages are
    Value: !If
      - HasBaseUrl
      - !Ref BaseUrl
      - !If [HasDomain, !Sub "https://${DomainName}", !Sub "https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}/Prod"]
  DomainTarget:
    Condition: HasDomain
    Description: Point a CNAME or alias record for DomainName here
    Value: !GetAtt Domain.RegionalDomainName
  TableName:
    Value: !If [IsRestored, !Select [1, !Split [/, !Sub "${RestoredStreamArn}/"]], !Ref Table]
  BucketName:
    Value: !Ref Bucket
  SecretId:
    Description: The secret's name, not its value
    Value: !Ref Secret
  LogGroup:
    Value: !Ref Logs
  DeadLetterQueueUrl:
    Value: !Ref DeadLetters
  Sender:
    Value: !Ref Sender
  MailRate:
    Value: !Ref MailRate
  TestLocations:
    Value: !Ref AllowTestLocations
